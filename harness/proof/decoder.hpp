// x86-64 instructions as the analysis of liveness sees them. Capstone decodes them.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>

namespace linpoint::detail {

struct Decoded {
  /// Registers go by DWARF's numbers.
  static constexpr int kRegisters = 16;
  static constexpr int kNone = -1;
  static constexpr int kRdx = 1, kRcx = 2, kRsi = 4, kRdi = 5, kRbp = 6, kRsp = 7, kR8 = 8, kR9 = 9;

  enum Kind : std::uint8_t {
    other,
    push,
    pop,
    leave,
    offset,  // `target` becomes `base` plus `displacement`. No memory is touched.
    call,
    jump,
    branch,
    unknown_jump,
    end,  // A return or a trap.
  };

  Kind kind = other;
  std::uintptr_t next = 0;
  std::uintptr_t destination = 0;  // Of a call, a jump or a branch; 0 if it is not known.
  /// By register, a bit for each byte. An address counts as read only if it has an index.
  std::array<std::uint8_t, kRegisters> reads{};
  std::array<std::uint8_t, kRegisters> overwrites{};
  std::uint16_t changes = 0;  // A bit for each register that it may write.

  int target = kNone;
  int base = kNone;  // Of its operand in memory.
  std::int64_t displacement = 0;
  std::uint8_t bytes = 0;  // That it touches there.
  bool only_stores = false;
};

class Decoder {
 public:
  Decoder();
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// Null if that is no instruction.
  const Decoded* at(std::uintptr_t address);
  /// The name of the hook that a call reaches, perhaps through the linkage table; or "".
  std::string_view hook_called(const Decoded& call);

 private:
  std::optional<Decoded> decode(std::uintptr_t address) const;

  std::size_t handle_ = 0;
  std::map<std::uintptr_t, std::optional<Decoded>> known_;
};

}  // namespace linpoint::detail
