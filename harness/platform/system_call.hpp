// System calls, and the catching of them wherever they are made: in libc, or by a bare instruction.
#pragma once

#include <sys/syscall.h>
#include <ucontext.h>

#include <array>
#include <cstdint>

#include "harness/platform/platform.hpp"

namespace linpoint::detail {

struct SystemCall {
  long number;
  std::array<long, 6> args;
  const void* pc;
  /// Holds the signal mask that the thread gets once a caught call is over. Null for a call that
  /// came through a hook.
  ucontext_t* context = nullptr;
  const void* stack = nullptr;  // Of a caught call: below all that the caller keeps there.

  template <class T>
  T* pointer(std::size_t i) const {
    return reinterpret_cast<T*>(args[i]);
  }
  int integer(std::size_t i) const { return static_cast<int>(args[i]); }
  std::size_t size(std::size_t i) const { return static_cast<std::size_t>(args[i]); }

  /// Makes the call. Like the kernel, it returns minus the error number, and leaves errno alone.
  long make() const;
};

namespace platform {

/// Comes once in a process, before any `trap_system_calls`.
void prepare_system_call_traps();
/// The same for code that is loaded, then or later. False if its calls cannot be caught.
bool watch_system_calls(std::uintptr_t begin, std::uintptr_t end);
/// From now on, while `*selector` is 1, this real thread's calls go to `on_system_call`. False if
/// the kernel cannot do that.
bool trap_system_calls(std::uint8_t* selector);

}  // namespace platform
}  // namespace linpoint::detail
