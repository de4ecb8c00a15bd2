#include "harness/debuginfo/symbols.hpp"

#include <cxxabi.h>
#include <dlfcn.h>

#include <algorithm>
#include <memory>

#include "harness/debuginfo/program.hpp"

namespace linpoint::detail::debuginfo {

const CodeSymbol* code_symbol_at(std::uintptr_t address) {
  const std::vector<CodeSymbol>& symbols = Program::at(address).code_symbols();
  const auto after = std::ranges::upper_bound(symbols, address, {}, &CodeSymbol::begin);
  if (after == symbols.begin()) return nullptr;
  const CodeSymbol& symbol = after[-1];
  return address - symbol.begin < std::max<std::size_t>(symbol.size, 1) ? &symbol : nullptr;
}

std::string symbol_name_at(std::uintptr_t address) {
  if (const CodeSymbol* const function = code_symbol_at(address))
    return demangled(std::string(function->name));
  Program& program = Program::at(address);
  if (const std::string_view name = program.static_symbol_at(program.file_address(address));
      !name.empty())
    return demangled(std::string(name));
  Dl_info exported{};
  dladdr(reinterpret_cast<const void*>(address), &exported);
  return exported.dli_sname != nullptr ? demangled(exported.dli_sname) : "";
}

std::string demangled(const std::string& name) {
  const std::unique_ptr<char, void (*)(void*)> plain(
      name.starts_with("_Z") ? abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr)
                             : nullptr,
      std::free);
  return plain ? plain.get() : name;
}

}  // namespace linpoint::detail::debuginfo
