// The functions that a subject's instrumented twin calls.
//
// cmake/Isolate.cmake points each reference to X in the twin at linpoint_hook_X, for every such
// function in this library. Nothing else in the program is affected. Under explore a hook works
// through the execution. Under stress it may delay, and then does what X does.
#pragma once

#include <cerrno>

#include "harness/execution/execution.hpp"
#include "harness/hooks/delays.hpp"

#define LINPOINT_HOOK(result, name, ...) extern "C" result linpoint_hook_##name(__VA_ARGS__)
#define LINPOINT_CALLER __builtin_return_address(0)

namespace linpoint::detail {

inline bool exploring() { return Execution::current != nullptr; }
inline Execution& execution() { return *Execution::current; }

void submit_plain(const volatile void* address, std::size_t size, Access::Kind kind,
                  const void* pc);

/// Comes before a plain read or write.
[[gnu::always_inline]] inline void announce(const volatile void* address, std::size_t size,
                                            Access::Kind kind, const void* pc) {
  if (!Execution::can_skip(address)) submit_plain(address, size, kind, pc);
}

/// For a call that reports its errors through errno.
inline int fail_with(int error) {
  errno = error;
  return -1;
}

}  // namespace linpoint::detail
