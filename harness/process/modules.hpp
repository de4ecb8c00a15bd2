// The executable and the shared libraries of this process, as the dynamic linker has loaded them.
#pragma once

#include <link.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace linpoint::detail {

struct Module {
  /// A function that the module calls, and that the dynamic linker has to find.
  struct Import {
    const char* name;
    void** slot;  // In the module's global offset table.
    bool has_version;
    /// In an executable that is not position independent, the address that stands for the function
    /// throughout the process, though it only leads to the slot. Otherwise 0.
    std::uintptr_t stand_in;
  };
  struct Extent {
    std::uintptr_t begin = 0;
    std::uintptr_t end = 0;
  };

  std::string path;  // Empty for the executable.
  std::uintptr_t bias;
  std::span<const ElfW(Phdr)> segments;
  std::uintptr_t thread_locals;  // The calling thread's, or 0.

  bool is_executable() const { return path.empty(); }
  /// A path from which it can be read.
  std::string file() const { return is_executable() ? "/proc/self/exe" : path; }
  std::string_view name() const { return std::string_view(path).substr(path.rfind('/') + 1); }
  Extent extent() const;
  bool holds(const void* address) const;
  /// Its variables: what is writable and stays so.
  std::vector<Extent> variables() const;
  /// Those of the thread that listed the modules; empty if it has none.
  Extent thread_local_variables() const;
  /// Its segments that cannot be written, with or without code.
  std::vector<Extent> constants(bool executable) const;
  /// A value of its dynamic section, or 0.
  std::uintptr_t dynamic_value(std::int64_t tag) const;
  /// The same for an address.
  std::uintptr_t dynamic_address(std::int64_t tag) const;

  void for_each_import(const std::function<void(const Import&)>& visit) const;
  bool imports(std::string_view function) const;
  /// Points the imports for which `target` gives an address at that address.
  void redirect(const std::function<void*(const Import&)>& target) const;
};

/// The executable comes first.
std::vector<Module> loaded_modules();

}  // namespace linpoint::detail
