// Just enough of x86-64 to follow the control flow of compiled code.
#pragma once

#include <cstdint>
#include <span>

namespace linpoint::detail {

struct Instruction {
  enum Flow : std::uint8_t {
    onward,  // To the next instruction. Indirect calls are among these.
    call,
    jump,
    fork,   // A conditional jump.
    leave,  // A return or an indirect jump.
    trap,   // Also bytes that are no instruction.
  };

  Flow flow = trap;
  std::uint8_t length = 1;
  std::int32_t distance = 0;  // From its end to the target of a call, a jump or a fork.
};

/// The instruction that starts `code`. Nothing beyond `code` is read.
Instruction decode_instruction(std::span<const std::uint8_t> code);

}  // namespace linpoint::detail
