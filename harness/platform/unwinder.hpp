// GCC's unwinder, with which we walk the subject's stack.
//
// In a program built on libc++, the usual names lead to LLVM's. That one works on copies of the
// registers, and so cannot tell where a function has saved one.
#pragma once

#include <unwind.h>

namespace linpoint::detail::platform {

struct Unwinder {
  decltype(&_Unwind_Backtrace) backtrace = _Unwind_Backtrace;
  decltype(&_Unwind_GetIP) return_address = _Unwind_GetIP;
  /// Where the frame's callee ends, which is the frame's own lowest address.
  decltype(&_Unwind_GetCFA) stack_pointer = _Unwind_GetCFA;
  decltype(&_Unwind_GetRegionStart) function = _Unwind_GetRegionStart;
  decltype(&_Unwind_GetGR) get_register = _Unwind_GetGR;
  decltype(&_Unwind_SetGR) set_register = _Unwind_SetGR;
};

/// The first call allocates, and so must come before the subject runs.
const Unwinder& unwinder();

}  // namespace linpoint::detail::platform
