#include "harness/debuginfo/stack_frame.hpp"

#include <unwind.h>

namespace linpoint::detail::debuginfo {

StackFrame frame_holding(std::uintptr_t address) {
  constexpr std::uintptr_t kMostStackBytes = std::uintptr_t{64} << 20;
  struct Search {
    std::uintptr_t address;
    StackFrame frame = {};
  } search{address};
  if (address - reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) > kMostStackBytes)
    return {};
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* state) {
        auto& [wanted, frame] = *static_cast<Search*>(state);
        // The unwinder gives the address at which the previous frame ends and this one begins.
        const std::uintptr_t boundary = _Unwind_GetCFA(context);
        if (wanted < boundary) {
          if (frame.return_address != nullptr) frame.end = boundary;
          return _URC_END_OF_STACK;
        }
        frame = {reinterpret_cast<const void*>(_Unwind_GetIP(context)), boundary,
                 _Unwind_GetGR(context, kFramePointerRegister)};
        return _URC_NO_REASON;
      },
      &search);
  return search.frame.holds(address) ? search.frame : StackFrame{};
}

}  // namespace linpoint::detail::debuginfo
