// What we assume of code that has no instrumentation.
//
// The C and C++ libraries synchronize only through calls that have hooks, but for the few listed in
// prebuilt.cpp. Any other library may use atomics that we cannot see. So whenever a thread enters
// one, by a call or by a return, all threads are taken to synchronize. That raises no false alarm
// but can hide a weak-memory bug, and a pass warns of it.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "harness/execution/run.hpp"
#include "harness/process/modules.hpp"

namespace linpoint::detail {

enum class Code : std::uint8_t {
  instrumented,
  standard,  // The C and C++ libraries, and linpoint.
  unknown,
};

struct CodeMap {
  Range first_instrumented;  // Most programs have no other.
  std::vector<std::pair<Range, Code>> others;
  Range beside_twin;  // The rest of the executable.
};
extern constinit CodeMap* code_map;

/// Notes where the modules' code is. `twin` may be empty.
void map_code(const std::vector<Module>& modules, Range twin);
Code other_code_at(std::uintptr_t address);
inline Code code_at(const void* pc) {
  const auto address = reinterpret_cast<std::uintptr_t>(pc);
  return code_map->first_instrumented.holds(address) ? Code::instrumented : other_code_at(address);
}

/// A function that instrumented code calls through a stub. cmake/Isolate.cmake writes the first two
/// members for a twin, and the stubs in platform/ read `target` and `watch`.
struct PrebuiltFunction {
  void* target;  // Null for an import that has no stub.
  const char* name;
  std::uint8_t watch = 0;  // The stub calls us if this shares a bit with `Running::watched_calls`.
  Code code = Code::standard;
  bool has_own_atomics = false;
  bool has_later_atomics = false;
  bool is_unknown = true;         // Unless `touches` says more, it may touch anything.
  const char* touches = nullptr;  // See library_accesses.cpp.
};
static_assert(sizeof(PrebuiltFunction) == 32);

/// False for linpoint's own functions, and for those that the compiler calls in a special way.
bool needs_stub(std::string_view name);
/// Fills in the rest.
void classify(PrebuiltFunction& function);
/// Whether a call does the same on whichever thread makes it.
bool is_threadless(std::string_view name);

/// The running thread is about to run code of that sort.
void enter_prebuilt(Run& run, Code code, OpaqueSite site);
/// The same for a call through a stub, with its first six arguments.
void call_prebuilt(Run& run, const PrebuiltFunction& function, const void* pc,
                   const std::array<long, 6>& arguments);

}  // namespace linpoint::detail
