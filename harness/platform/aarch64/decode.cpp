#include <capstone/capstone.h>

#include <algorithm>
#include <initializer_list>
#include <span>
#include <string_view>

#include "harness/platform/instruction.hpp"

namespace linpoint::detail::platform {
namespace {

struct RegisterPart {
  int number = Instruction::kNone;
  std::uint8_t size = 0;

  std::uint8_t bytes() const { return size == 4 ? 0x0f : 0xff; }
  bool is_followed() const { return number != Instruction::kNone && number < kRegisters; }
  std::size_t index() const { return static_cast<std::size_t>(number); }
};

RegisterPart part_of(arm64_reg name) {
  constexpr int kFirstVector = 64;
  struct Bank {
    arm64_reg first, last;
    int number;
    std::uint8_t size;
  };
  // clang-format off
  constexpr Bank kBanks[] = {
      {ARM64_REG_X0, ARM64_REG_X28, 0, 8}, {ARM64_REG_X29, ARM64_REG_X29, 29, 8},
      {ARM64_REG_X30, ARM64_REG_X30, 30, 8}, {ARM64_REG_W0, ARM64_REG_W30, 0, 4},
      {ARM64_REG_SP, ARM64_REG_SP, kStackPointer, 8}, {ARM64_REG_WSP, ARM64_REG_WSP, kStackPointer, 4},
      {ARM64_REG_XZR, ARM64_REG_XZR, Instruction::kNone, 8}, {ARM64_REG_WZR, ARM64_REG_WZR, Instruction::kNone, 4},
      {ARM64_REG_B0, ARM64_REG_B31, kFirstVector, 1}, {ARM64_REG_H0, ARM64_REG_H31, kFirstVector, 2},
      {ARM64_REG_S0, ARM64_REG_S31, kFirstVector, 4}, {ARM64_REG_D0, ARM64_REG_D31, kFirstVector, 8},
      {ARM64_REG_Q0, ARM64_REG_Q31, kFirstVector, 16}, {ARM64_REG_V0, ARM64_REG_V31, kFirstVector, 0}};
  // clang-format on
  for (const Bank& bank : kBanks) {
    if (bank.first <= name && name <= bank.last)
      return {bank.number + (name - bank.first), bank.size};
  }
  return {};
}

bool is_any(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) != 0;
}

std::span<const cs_arm64_op> operands_of(const cs_insn& raw) {
  return {raw.detail->arm64.operands, raw.detail->arm64.op_count};
}

/// How many bytes a plain load or store moves for a register; 0 for any other instruction.
std::uint8_t bytes_moved(std::string_view name, RegisterPart part) {
  if (is_any(name, {"ldr", "ldur", "ldp", "str", "stur", "stp"})) return part.size;
  if (is_any(name, {"ldrb", "ldurb", "ldrsb", "ldursb", "strb", "sturb"})) return 1;
  if (is_any(name, {"ldrh", "ldurh", "ldrsh", "ldursh", "strh", "sturh"})) return 2;
  return is_any(name, {"ldrsw", "ldursw", "ldpsw"}) ? 4 : 0;
}

void note_read(Instruction& decoded, RegisterPart part) {
  if (part.is_followed()) decoded.reads[part.index()] |= part.bytes();
}

/// A write to part of a register clears the rest, unless it is one to a lane of a vector.
void note_write(Instruction& decoded, RegisterPart part, bool overwrites) {
  if (!part.is_followed()) return;
  decoded.changes.set(part.index());
  if (overwrites && part.size != 0) {
    decoded.overwrites[part.index()] = 0xff;
  } else {
    note_read(decoded, part);
  }
}

/// `operands[at]` is the one in memory. The registers come before it, and a step may follow.
void note_access(const cs_insn& raw, std::size_t at, Instruction& decoded) {
  const std::string_view name = raw.mnemonic;
  const std::span<const cs_arm64_op> operands = operands_of(raw);
  const arm64_op_mem& memory = operands[at].mem;
  const bool stores = name.starts_with("st");
  for (const cs_arm64_op& operand : operands) {
    if (operand.type != ARM64_OP_REG) continue;
    const RegisterPart part = part_of(operand.reg);
    const std::uint8_t bytes = bytes_moved(name, part);
    stores&& bytes != 0 ? note_read(decoded, part) : note_write(decoded, part, bytes != 0);
    if (memory.index == ARM64_REG_INVALID) decoded.bytes += bytes;
  }
  note_read(decoded, part_of(memory.index));
  if (decoded.bytes == 0) note_read(decoded, part_of(memory.base));
  decoded.base = part_of(memory.base).number;
  decoded.displacement = memory.disp;
  decoded.use = stores ? Instruction::store : Instruction::load;
  const bool steps_after = at + 1 < operands.size();
  if (steps_after && operands[at + 1].type != ARM64_OP_IMM) {
    note_write(decoded, part_of(memory.base), false);
  } else if (steps_after || std::string_view(raw.op_str).ends_with('!')) {
    decoded.advanced = decoded.base;
    decoded.advance = steps_after ? static_cast<std::int32_t>(operands[at + 1].imm) : memory.disp;
  }
}

/// Of the instructions that write a general register.
bool reads_its_result(std::string_view name) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"movk", "bf", "pac", "aut", "xpac", "inc", "dec",
                                              "sqinc", "sqdec", "uqinc", "uqdec"},
      [&](std::string_view start) { return name.starts_with(start); });
}

void note_registers(const cs_insn& raw, Instruction& decoded) {
  const std::string_view name = raw.mnemonic;
  bool is_result = decoded.kind == Instruction::other &&
                   !is_any(name, {"cmp", "cmn", "tst", "ccmp", "ccmn", "fcmp", "fcmpe", "fccmp",
                                  "fccmpe", "msr", "sys", "dc", "ic"});
  for (const cs_arm64_op& operand : operands_of(raw)) {
    if (operand.type == ARM64_OP_REG && is_result) {
      // Many vector instructions add to their result, and so do their scalar forms.
      note_write(
          decoded, part_of(operand.reg),
          !reads_its_result(name) && (part_of(operand.reg).number < kStackPointer ||
                                      is_any(name, {"fmov", "movi", "scvtf", "ucvtf", "fcvt"})));
    } else if (operand.type == ARM64_OP_REG) {
      note_read(decoded, part_of(operand.reg));
    }
    is_result = false;
  }
}

/// Notes the instructions that keep a pointer into the frame one.
void note_offset(const cs_insn& raw, Instruction& decoded) {
  const std::string_view name = raw.mnemonic;
  const std::span<const cs_arm64_op> operands = operands_of(raw);
  const bool adds = is_any(name, {"add", "sub"}) && operands[2].type == ARM64_OP_IMM;
  if ((!adds && name != "mov") || operands[1].type != ARM64_OP_REG) return;
  const RegisterPart target = part_of(operands[0].reg);
  const RegisterPart base = part_of(operands[1].reg);
  if (!target.is_followed() || !base.is_followed() || target.size != 8 || base.size != 8) return;
  decoded.kind = Instruction::offset;
  decoded.target = target.number;
  decoded.base = base.number;
  if (adds)
    decoded.displacement = (name == "add" ? 1 : -1) * (operands[2].imm << operands[2].shift.value);
}

Instruction::Kind kind_of(std::string_view name) {
  if (name == "bl" || name == "blr") return Instruction::call;
  if (name == "b") return Instruction::jump;
  if (name.starts_with("b.") || is_any(name, {"cbz", "cbnz", "tbz", "tbnz"}))
    return Instruction::branch;
  if (name == "br") return Instruction::indirect_jump;
  if (name.starts_with("ret")) return Instruction::exit;
  if (name == "svc") return Instruction::undecoded;  // Its operands do not say what it reads.
  return name == "brk" || name == "hlt" ? Instruction::trap : Instruction::other;
}

Instruction describe(const cs_insn* raw, std::uintptr_t address) {
  Instruction decoded{.next = address + kLongestInstruction};
  if (raw == nullptr) {
    const bool is_signed_return =  // retaa or retab
        (*reinterpret_cast<const std::uint32_t*>(address) | 0x400) == 0xd65f'0fff;
    decoded.kind = is_signed_return ? Instruction::exit : Instruction::undecoded;
    return decoded;
  }
  decoded.kind = kind_of(raw->mnemonic);
  const std::span<const cs_arm64_op> operands = operands_of(*raw);
  if (const auto memory = std::ranges::find(operands, ARM64_OP_MEM, &cs_arm64_op::type);
      memory != operands.end()) {
    note_access(*raw, static_cast<std::size_t>(memory - operands.begin()), decoded);
    return decoded;
  }
  note_registers(*raw, decoded);
  if (decoded.kind == Instruction::other) {
    note_offset(*raw, decoded);
  } else if (decoded.kind != Instruction::trap && decoded.kind != Instruction::undecoded &&
             !operands.empty() && operands.back().type == ARM64_OP_IMM) {
    decoded.destination = static_cast<std::uintptr_t>(operands.back().imm);
  }
  return decoded;
}

bool loads_only_preserved_registers(const Instruction& load) {
  std::size_t preserved = 0;
  for (const int number : kPreservedRegisters)
    preserved += load.changes[static_cast<std::size_t>(number)] ? 1U : 0U;
  return load.base == kStackPointer && load.bytes != 0 && load.use == Instruction::load &&
         preserved != 0 && preserved == load.changes.count();
}

}  // namespace

Instruction Decoder::decode(std::uintptr_t address) const {
  Instruction decoded = describe(disassemble(address), address);
  if (!loads_only_preserved_registers(decoded)) return decoded;
  // There is no `pop`. A load is one if the function then returns without looking at the registers.
  constexpr int kLongestEpilogue = 24;
  std::uintptr_t at = decoded.next;
  for (int i = 0; i < kLongestEpilogue; ++i) {
    const Instruction later = describe(disassemble(at), at);
    for (std::size_t number = 0; number < later.reads.size(); ++number) {
      if (decoded.changes[number] &&
          (later.reads[number] != 0 || later.base == static_cast<int>(number)))
        return decoded;
    }
    if (later.kind == Instruction::exit) decoded.use = Instruction::restore;
    if (later.kind != Instruction::other && later.kind != Instruction::offset &&
        later.kind != Instruction::jump)
      break;
    at = later.kind == Instruction::jump ? later.destination : later.next;
  }
  return decoded;
}

std::uintptr_t Decoder::callee(const Instruction& call) const {
  if (call.destination == 0) return 0;
  // An entry of the linkage table has `adrp x16, page` and `ldr x17, [x16, #offset]`, perhaps after
  // a mark for indirect branches.
  for (const std::uintptr_t at : {call.destination, call.destination + kLongestInstruction}) {
    const cs_insn* const first = disassemble(at);
    if (first == nullptr || first->id != ARM64_INS_ADRP ||
        operands_of(*first)[0].reg != ARM64_REG_X16)
      continue;
    const std::int64_t page = operands_of(*first)[1].imm;
    const Instruction second = decode(at + kLongestInstruction);
    if (second.base == 16 && second.bytes == 8 && second.overwrites[17] != 0)
      return *reinterpret_cast<const std::uintptr_t*>(page + second.displacement);
  }
  return call.destination;
}

}  // namespace linpoint::detail::platform
