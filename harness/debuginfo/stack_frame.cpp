#include "harness/debuginfo/stack_frame.hpp"

#include <unwind.h>

#include "harness/platform/platform.hpp"

namespace linpoint::detail::debuginfo {

namespace {

/// Calls `visit` with each frame of the running stack, innermost first, until it returns false.
template <class Visit>
void walk_frames(Visit visit) {
  struct Walk {
    Visit& visit;
    StackFrame frame = {};
  } walk{visit};
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* state) {
        auto& [each, frame] = *static_cast<Walk*>(state);
        // The unwinder gives the address at which the previous frame ends and this one begins.
        frame.end = _Unwind_GetCFA(context);
        if (frame.return_address != nullptr && !each(frame)) return _URC_END_OF_STACK;
        frame = {reinterpret_cast<const void*>(_Unwind_GetIP(context)), frame.end};
        for (std::size_t i = 0; i < frame.registers.size() && frame.return_address != nullptr; ++i)
          frame.registers[i] = static_cast<std::uint32_t>(
              _Unwind_GetGR(context, platform::kPreservedRegisters[i]) - frame.stack_pointer);
        return _URC_NO_REASON;
      },
      &walk);
}

}  // namespace

std::uintptr_t StackFrame::value_of(int number) const {
  if (number == platform::kStackPointer) return stack_pointer;
  for (std::size_t i = 0; i < registers.size(); ++i) {
    if (platform::kPreservedRegisters[i] == number) return stack_pointer + registers[i];
  }
  return 0;
}

StackFrame frame_holding(std::uintptr_t address) {
  constexpr std::uintptr_t kMostStackBytes = std::uintptr_t{64} << 20;
  StackFrame found;
  if (address - reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) > kMostStackBytes)
    return found;
  walk_frames([&](const StackFrame& frame) {
    if (frame.holds(address)) found = frame;
    return address >= frame.end;
  });
  return found;
}

std::vector<StackFrame> all_frames() {
  constexpr std::size_t kMostFrames = 64;
  std::vector<StackFrame> frames;
  walk_frames([&](const StackFrame& frame) {
    frames.push_back(frame);
    return frames.size() < kMostFrames;
  });
  return frames;
}

}  // namespace linpoint::detail::debuginfo
