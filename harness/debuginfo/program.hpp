// The DWARF of the running program, as libdw gives it. Only this folder includes this header.
//
// A module is read, and a compilation unit is indexed, when it is first needed, and nothing is ever
// dropped. The caches in this folder have no locks, so only one thread of a process may use it.
#pragma once

#include <elfutils/libdw.h>

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "harness/debuginfo/symbols.hpp"
#include "harness/process/modules.hpp"

namespace linpoint::detail::debuginfo {

/// libdw's handle on a debugging information entry: a type, a function, a variable or a scope.
using Die = Dwarf_Die;

struct Type;

/// Addresses in this header are those of the file, before the loader moved it.
struct Extent {
  Dwarf_Addr begin;
  Dwarf_Addr end;

  bool holds(Dwarf_Addr address) const { return begin <= address && address < end; }
};

/// What one walk over a compilation unit finds.
struct Unit {
  struct Function {
    Dwarf_Addr end;
    Die die;
  };

  /// A variable, or a piece of one: Clang keeps only the fields that are used, each on its own.
  struct Storage {
    Die die;
    std::size_t piece_offset = 0;
    std::size_t piece_size = 0;  // 0 for the whole.
  };

  std::map<Dwarf_Addr, Function> functions;
  std::map<Dwarf_Addr, Storage> statics;
  std::map<Dwarf_Addr, Storage> thread_locals;  // By offset in the module's thread-local storage.
  /// By name, the variables with no location. On AArch64, GCC gives none to thread-local ones.
  std::multimap<std::string_view, Die> unplaced;
  std::set<const void*> bases;  // The `addr` of each class that another derives from.
};

const Unit& unit_of(Die die);

/// The executable or a shared library.
class Program {
 public:
  /// The one that holds the address. It has no information if none does.
  static Program& at(std::uintptr_t address);
  static Program& executable();

  Dwarf_Addr file_address(std::uintptr_t address) const { return address - bias_; }
  /// The function that holds `pc`, then the blocks and inlined calls in it that do, outermost
  /// first. Empty if there is no debug information for `pc`.
  std::vector<Die> scopes_at(Dwarf_Addr pc);
  /// By address. Empty if there is no debug information.
  const std::vector<CodeSymbol>& code_symbols() const { return code_symbols_; }

  struct Placed {
    Unit::Storage storage;
    Dwarf_Addr begin;
  };
  std::optional<Placed> static_at(Dwarf_Addr address);
  /// Mangled; empty if there is none.
  std::string_view static_symbol_at(Dwarf_Addr address) const;
  /// `offset` counts from the thread pointer, and so does the result.
  std::optional<Placed> thread_local_at(Dwarf_Addr offset);

 private:
  struct Symbol {
    Dwarf_Addr end;
    std::string_view name;
  };
  using Symbols = std::map<Dwarf_Addr, Symbol>;  // By where they begin.

  Program() = default;
  explicit Program(const Module& module);
  /// Returns null if the file has no debug information.
  Dwarf* read_file(const std::string& path, std::string& linked);
  void read_symbols(Elf* file);
  std::optional<Placed> find_variable(const Symbols& symbols, Dwarf_Addr address,
                                      std::map<Dwarf_Addr, Unit::Storage> Unit::*variables);

  Module::Extent extent_;
  std::uintptr_t bias_ = 0;
  Dwarf_Addr thread_storage_ = 0;  // Where the module's begins, from the thread pointer.
  std::vector<Die> roots_;         // Of every unit.
  std::map<Dwarf_Addr, Unit::Function> code_;  // The units' ranges, each with its root.
  std::vector<CodeSymbol> code_symbols_;
  Symbols static_symbols_;
  Symbols thread_symbols_;
};

// The attributes of an entry include those of the declaration or inline function that it refers to.
std::vector<Die> children_of(Die die);
std::vector<Extent> extents_of(Die die);
std::string_view name_of(Die die);
std::optional<Dwarf_Word> number_of(Die die, unsigned attribute);
std::optional<Die> reference_of(Die die, unsigned attribute);
/// The entry itself, then those that it completes: its inline original and its declaration.
std::vector<Die> declarations_of(Die die);
/// The full path in `DW_AT_decl_file` or `DW_AT_call_file`; empty if there is none.
std::string file_of(Die die, unsigned attribute);
/// `path` made absolute from the directory in which the unit of `die` was compiled.
std::string full_path(Die die, const char* path);

/// The type that `die` describes, without typedefs and qualifiers; null for `void`.
const Type* type_from(Die die);
/// The type of a variable, a member or a parameter; null if it has none.
const Type* type_of(Die die);
/// The first type argument of a class or function template; null if it has none.
const Type* template_argument_of(Die die);

}  // namespace linpoint::detail::debuginfo
