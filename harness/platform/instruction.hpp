// An instruction of any processor, as the analyses of control flow and of live variables see it.
// Capstone does the decoding. Where it may be wrong, an instruction is taken to read more and to
// overwrite less.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>

#include "harness/platform/platform.hpp"

struct cs_insn;

namespace linpoint::detail::platform {

struct Instruction {
  static constexpr int kNone = -1;  // Otherwise registers go by DWARF's numbers.

  enum Kind : std::uint8_t {
    other,
    undecoded,  // Newer than Capstone, or no instruction. Only `next` is set, and may be a guess.
    offset,     // `target` becomes `base` plus `displacement`. No memory is touched.
    call,
    jump,
    branch,  // A conditional jump.
    indirect_jump,
    exit,  // A return.
    trap,
  };

  /// Whether the instruction after one of this kind may come next.
  static bool may_go_on(Kind kind) {
    return kind != jump && kind != indirect_jump && kind != exit && kind != trap;
  }

  Kind kind = other;
  std::uintptr_t next = 0;
  std::uintptr_t destination = 0;  // Of a direct call, a jump or a branch.
  std::uintptr_t slot =
      0;  // Where an indirect call or jump finds its destination, if that is fixed.

  /// By register, a bit for each byte. An address counts as read only if it has an index.
  std::array<std::uint8_t, kRegisters> reads{};
  std::array<std::uint8_t, kRegisters> overwrites{};
  std::bitset<kRegisters> changes{};  // The registers that it may write, but for `advanced`.

  int target = kNone;
  int base = kNone;  // Of its operand in memory.
  std::int64_t displacement = 0;
  std::uint8_t bytes = 0;  // That it touches there; 0 if that is not known.
  /// `restore` fetches a register for the caller, whose own analysis says whether that matters.
  enum Use : std::uint8_t { load, store, restore } use = load;

  int advanced = kNone;  // A pointer that it moves on afterwards, as a push does.
  std::int64_t advance = 0;
};

/// Sees code as the compiler wrote it, whatever `overwrite_code` has done since.
class Decoder {
 public:
  Decoder();
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  Instruction decode(std::uintptr_t address) const;
  /// The function that a call reaches, perhaps through the linkage table; 0 if it is not known.
  std::uintptr_t callee(const Instruction& call) const;

 private:
  /// Null if Capstone cannot decode it. The result lasts until the next call.
  const cs_insn* disassemble(std::uintptr_t address) const;

  std::size_t handle_ = 0;
  cs_insn* buffer_ = nullptr;
};

}  // namespace linpoint::detail::platform
