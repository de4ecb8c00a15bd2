#include "harness/reach/instructions.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

namespace linpoint::detail {
namespace {

// What follows each opcode, in rows of 16:
//   .  nothing           m  a ModRM operand      p  another opcode: this was a prefix
//   b  a byte            B  ModRM and a byte     t  ModRM, and an immediate if it is `test`
//   z  2 or 4 bytes      Z  ModRM and those      v  2, 4 or 8 bytes
//   w  2 bytes           e  3 bytes              a  an address
//   x  an escape to another table                !  a trap, or invalid
constexpr std::string_view kPlainOpcodes =
    "mmmmbz!!mmmmbz!x"
    "mmmmbz!!mmmmbz!!"
    "mmmmbzp!mmmmbzp!"
    "mmmmbzp!mmmmbzp!"
    "pppppppppppppppp"
    "................"
    "!!xmppppzZbB...."
    "bbbbbbbbbbbbbbbb"
    "BZ!Bmmmmmmmmmmmm"
    "..........!....."
    "aaaa....bz......"
    "bbbbbbbbvvvvvvvv"
    "BBw.xxBZe.w.!b!."
    "mmmm!!!.mmmmmmmm"
    "bbbbbbbbzz!b...."
    "p!pp!.tt......mm";
constexpr std::string_view kOpcodesAfter0F =
    "mmmm!.....!!!m.B"
    "mmmmmmmmmmmmmmmm"
    "mmmm!!!!mmmmmmmm"
    "......!.x!x!!!!!"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "BBBBmmm.mmmmmmmm"
    "zzzzzzzzzzzzzzzz"
    "mmmmmmmmmmmmmmmm"
    "...mBm!!...mBmmm"
    "mmmmmmmmm!Bmmmmm"
    "mmBmBBBm........"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmm!";
static_assert(kPlainOpcodes.size() == 256 && kOpcodesAfter0F.size() == 256);

constexpr std::size_t kLongestInstruction = 15;

/// The bytes of a ModRM operand, with its index byte and its displacement.
std::size_t operand_length(const std::uint8_t* operand) {
  const int mode = operand[0] >> 6;
  if (mode == 3) return 1;
  const bool indexed = (operand[0] & 7) == 4;
  const int base = operand[indexed ? 1 : 0] & 7;
  const std::size_t displacement = mode == 1 ? 1 : mode == 2 || base == 5 ? 4 : 0;
  return (indexed ? 2 : 1) + displacement;
}

/// `table` is 0 for plain opcodes, 1 after 0F, 2 after 0F 38, and 3 after 0F 3A.
Instruction::Flow flow_of(int table, std::uint8_t opcode, int extension) {
  if (table == 1 && opcode >> 4 == 8) return Instruction::fork;
  if (table != 0) return Instruction::onward;
  if (opcode >> 4 == 7 || (opcode >= 0xe0 && opcode <= 0xe3)) return Instruction::fork;
  if (opcode == 0xe8) return Instruction::call;
  if (opcode == 0xe9 || opcode == 0xeb) return Instruction::jump;
  if (opcode == 0xc2 || opcode == 0xc3 || (opcode == 0xff && (extension == 4 || extension == 5)))
    return Instruction::leave;
  return Instruction::onward;
}

}  // namespace

Instruction decode_instruction(std::span<const std::uint8_t> code) {
  // Padded, so that only the final length needs a check.
  std::array<std::uint8_t, 2 * kLongestInstruction> bytes{};
  const std::size_t available = std::min(code.size(), kLongestInstruction);
  std::copy_n(code.begin(), available, bytes.begin());

  std::size_t at = 0;
  bool narrow = false;
  bool wide = false;
  bool short_address = false;
  for (; kPlainOpcodes[bytes[at]] == 'p'; ++at) {
    narrow |= bytes[at] == 0x66;
    short_address |= bytes[at] == 0x67;
    wide = (bytes[at] & 0xf8) == 0x48;
  }
  int table = 0;
  switch (bytes[at]) {
    case 0x0f:
      table = bytes[at + 1] == 0x38 ? 2 : bytes[at + 1] == 0x3a ? 3 : 1;
      at += table == 1 ? 1 : 2;
      break;
    case 0xc5:  // VEX in two bytes.
      table = 1;
      at += 2;
      break;
    case 0xc4:  // VEX in three.
    case 0x62:  // EVEX.
      table = bytes[at + 1] & 7;
      at += bytes[at] == 0xc4 ? 3U : 4U;
      break;
    default:
      break;
  }
  const std::uint8_t opcode = bytes[at++];
  char form = table == 3 ? 'B' : 'm';
  if (table <= 1) form = (table == 0 ? kPlainOpcodes : kOpcodesAfter0F)[opcode];
  const int extension = bytes[at] >> 3 & 7;
  if (form == 't') form = extension > 1 ? 'm' : opcode == 0xf6 ? 'B' : 'Z';
  if (form == 'm' || form == 'B' || form == 'Z') at += operand_length(&bytes[at]);

  const std::size_t word = narrow && !wide ? 2 : 4;
  std::size_t immediate = 0;
  if (form == 'b' || form == 'B') immediate = 1;
  if (form == 'w') immediate = 2;
  if (form == 'e') immediate = 3;
  if (form == 'z' || form == 'Z') immediate = word;
  if (form == 'v') immediate = wide ? 8 : word;
  if (form == 'a') immediate = short_address ? 4 : 8;
  if (form == '!' || form == 'x' || form == 'p' || at + immediate > available) return {};

  Instruction instruction{flow_of(table, opcode, extension),
                          static_cast<std::uint8_t>(at + immediate)};
  if (instruction.flow == Instruction::onward || instruction.flow == Instruction::leave)
    return instruction;
  if (immediate == 1) instruction.distance = bytes[at] < 0x80 ? bytes[at] : bytes[at] - 0x100;
  if (immediate == 4) std::memcpy(&instruction.distance, &bytes[at], 4);
  return instruction;
}

}  // namespace linpoint::detail
