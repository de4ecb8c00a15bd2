// Which of a function's registers and stack bytes can still matter once a call of its has returned.
//
// This is the usual analysis of live variables, on machine code. A first pass from the
// function's entry finds which registers point into its frame. All of the frame from the lowest
// address that is given away counts as live. A second pass from the call finds what some path reads
// before it writes it. Both err only towards "live". The cost is a few passes over the function.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>

#include "harness/platform/platform.hpp"

namespace linpoint::detail {

struct Liveness {
  static constexpr std::size_t kStackBytes = 1024;  // Nothing is known of those beyond.

  std::array<std::uint8_t, platform::kPreservedRegisters.size()>
      registers{};                 // A bit for each byte.
  std::bitset<kStackBytes> stack;  // From the stack pointer up. It may reach the caller's frame.
};

/// Nothing if the function does what the analysis cannot follow, such as a jump through a table.
/// `frame_bytes` is the size of its frame at the call, with all that the call to it has pushed.
std::optional<Liveness> live_after_call(std::uintptr_t function, std::uintptr_t return_address,
                                        std::size_t frame_bytes);

}  // namespace linpoint::detail
