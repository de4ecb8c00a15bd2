// The program's functions, from its symbol table. This is far quicker than reading their DWARF.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace linpoint::detail::debuginfo {

struct CodeSymbol {
  std::uintptr_t begin;   // In memory.
  std::size_t size;       // 0 for a label in assembly.
  std::string_view name;  // Mangled.
};

/// The function that holds `address`, or the label at it. Null if there is none, and in a program
/// without debug information.
const CodeSymbol* code_symbol_at(std::uintptr_t address);

/// The name of the function or the global variable at `address`, as the source has it; or empty.
std::string symbol_name_at(std::uintptr_t address);

std::string demangled(const std::string& name);

}  // namespace linpoint::detail::debuginfo
