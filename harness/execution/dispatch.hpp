// Catches the subject's system calls, wherever they are made: in libc, or by a bare instruction.
//
// This is Linux's syscall user dispatch (5.11). While `Running::trap` points to a 1, the kernel
// turns each system call of the thread into a signal, which costs a few microseconds.
#pragma once

#include <ucontext.h>

#include <array>

namespace linpoint::detail {

struct Run;

struct SystemCall {
  long number;
  std::array<long, 6> args;
  const void* pc;
  /// What the thread gets back when the signal's handler returns. Null for a call that came
  /// through a hook.
  ucontext_t* context = nullptr;

  template <class T>
  T* pointer(std::size_t i) const {
    return reinterpret_cast<T*>(args[i]);
  }
  int integer(std::size_t i) const { return static_cast<int>(args[i]); }
  std::size_t size(std::size_t i) const { return static_cast<std::size_t>(args[i]); }

  /// Makes the call. Like the kernel, it returns minus the error number, and leaves errno alone.
  long make() const;
};

/// From now on, `handle` gets the calls that are caught, and returns their results.
void handle_system_calls(long (*handle)(Run&, const SystemCall&));

/// Starts to catch this real thread's calls. A new thread or process must ask again. Returns false
/// if the kernel cannot do it.
bool catch_system_calls();
void stop_catching_system_calls();

}  // namespace linpoint::detail
