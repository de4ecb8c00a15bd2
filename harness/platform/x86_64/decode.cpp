#include <capstone/capstone.h>

#include <algorithm>
#include <span>
#include <string_view>

#include "harness/platform/instruction.hpp"

namespace linpoint::detail::platform {
namespace {

struct RegisterPart {
  int number = Instruction::kNone;
  std::uint8_t bytes = 0;
};

RegisterPart part_of(unsigned name) {
  // clang-format off
  static constexpr x86_reg kNames[kRegisters][5] = {
      {X86_REG_RAX, X86_REG_EAX, X86_REG_AX, X86_REG_AL, X86_REG_AH},
      {X86_REG_RDX, X86_REG_EDX, X86_REG_DX, X86_REG_DL, X86_REG_DH},
      {X86_REG_RCX, X86_REG_ECX, X86_REG_CX, X86_REG_CL, X86_REG_CH},
      {X86_REG_RBX, X86_REG_EBX, X86_REG_BX, X86_REG_BL, X86_REG_BH},
      {X86_REG_RSI, X86_REG_ESI, X86_REG_SI, X86_REG_SIL},
      {X86_REG_RDI, X86_REG_EDI, X86_REG_DI, X86_REG_DIL},
      {X86_REG_RBP, X86_REG_EBP, X86_REG_BP, X86_REG_BPL},
      {X86_REG_RSP, X86_REG_ESP, X86_REG_SP, X86_REG_SPL},
      {X86_REG_R8, X86_REG_R8D, X86_REG_R8W, X86_REG_R8B},
      {X86_REG_R9, X86_REG_R9D, X86_REG_R9W, X86_REG_R9B},
      {X86_REG_R10, X86_REG_R10D, X86_REG_R10W, X86_REG_R10B},
      {X86_REG_R11, X86_REG_R11D, X86_REG_R11W, X86_REG_R11B},
      {X86_REG_R12, X86_REG_R12D, X86_REG_R12W, X86_REG_R12B},
      {X86_REG_R13, X86_REG_R13D, X86_REG_R13W, X86_REG_R13B},
      {X86_REG_R14, X86_REG_R14D, X86_REG_R14W, X86_REG_R14B},
      {X86_REG_R15, X86_REG_R15D, X86_REG_R15W, X86_REG_R15B}};
  // clang-format on
  constexpr std::array<std::uint8_t, 5> kBytes{0xff, 0x0f, 0x03, 0x01, 0x02};
  for (int number = 0; number < kRegisters && name != X86_REG_INVALID; ++number) {
    for (std::size_t i = 0; i < kBytes.size(); ++i) {
      if (kNames[number][i] == name) return {number, kBytes[i]};
    }
  }
  return {};
}

/// Whether it sets all of its first operand without reading that. Capstone's own flags for this are
/// not always right, so any other instruction is taken to read all of its operands.
bool only_sets_first(const cs_insn& raw) {
  const std::string_view name = raw.mnemonic;
  constexpr std::array<std::string_view, 20> kMoves{
      "mov",   "movabs", "movzx",   "movsx",   "movsxd",  "lea",    "pop",
      "movd",  "movq",   "movaps",  "movups",  "movdqa",  "movdqu", "vmovd",
      "vmovq", "movss",  "vmovaps", "vmovups", "vmovdqa", "vmovdqu"};
  return name.starts_with("set") || std::ranges::count(kMoves, name) != 0;
}

void note_read(Instruction& decoded, unsigned name) {
  if (const RegisterPart part = part_of(name); part.number != Instruction::kNone)
    decoded.reads[static_cast<std::size_t>(part.number)] |= part.bytes;
}

void note_change(Instruction& decoded, unsigned name, bool overwrites) {
  const RegisterPart part = part_of(name);
  if (part.number == Instruction::kNone) return;
  decoded.changes.set(static_cast<std::size_t>(part.number));
  // A write to the lower half clears the upper one.
  if (overwrites)
    decoded.overwrites[static_cast<std::size_t>(part.number)] =
        part.bytes >= 0x0f ? 0xff : part.bytes;
}

void note_operands(const cs_insn& raw, Instruction& decoded) {
  const cs_x86& x86 = raw.detail->x86;
  const bool clears = raw.id == X86_INS_XOR && x86.operands[0].type == X86_OP_REG &&
                      x86.operands[1].type == X86_OP_REG &&
                      x86.operands[0].reg == x86.operands[1].reg;
  const bool compares = raw.id == X86_INS_CMP || raw.id == X86_INS_TEST || raw.id == X86_INS_PUSH;
  const bool moves = only_sets_first(raw);
  for (std::size_t i = 0; i < x86.op_count; ++i) {
    const cs_x86_op& operand = x86.operands[i];
    const bool is_set = clears || (i == 0 && moves);
    if (operand.type == X86_OP_REG) {
      if (!is_set) note_read(decoded, operand.reg);
      if (!compares && (is_set || i == 0 || (operand.access & CS_AC_WRITE) != 0))
        note_change(decoded, operand.reg, is_set);
    } else if (operand.type == X86_OP_MEM) {
      const bool is_simple =
          operand.mem.index == X86_REG_INVALID && decoded.bytes == 0 && raw.id != X86_INS_LEA;
      note_read(decoded, operand.mem.index);
      if (!is_simple) note_read(decoded, operand.mem.base);
      if (decoded.bytes != 0) continue;
      decoded.base = part_of(operand.mem.base).number;
      decoded.displacement = operand.mem.disp;
      decoded.bytes = is_simple ? operand.size : 0;
      decoded.use = is_set ? Instruction::store : Instruction::load;
    }
  }
  const cs_detail& detail = *raw.detail;
  for (const auto name : std::span(detail.regs_read, detail.regs_read_count))
    note_read(decoded, name);
  for (const auto name : std::span(detail.regs_write, detail.regs_write_count))
    note_change(decoded, name, false);
}

/// Notes the instructions that keep a pointer into the frame one.
void note_offset(const cs_insn& raw, Instruction& decoded) {
  const cs_x86_op& first = raw.detail->x86.operands[0];
  const cs_x86_op& second = raw.detail->x86.operands[1];
  if (raw.detail->x86.op_count != 2 || first.type != X86_OP_REG || first.size != 8) return;
  decoded.target = part_of(first.reg).number;
  const unsigned id = raw.id;
  if (id == X86_INS_MOV && second.type == X86_OP_REG) {
    decoded.base = part_of(second.reg).number;
  } else if ((id == X86_INS_ADD || id == X86_INS_SUB) && second.type == X86_OP_IMM) {
    decoded.base = decoded.target;
    decoded.displacement = id == X86_INS_ADD ? second.imm : -second.imm;
  } else if (id != X86_INS_LEA || second.mem.index != X86_REG_INVALID) {
    return;
  }
  if (decoded.base != Instruction::kNone && decoded.target != Instruction::kNone)
    decoded.kind = Instruction::offset;
}

void note_transfer(const cs_insn& raw, Instruction& decoded) {
  const cs_x86_op& operand = raw.detail->x86.operands[0];
  const bool is_direct = operand.type == X86_OP_IMM;
  if (is_direct) {
    decoded.destination = static_cast<std::uintptr_t>(operand.imm);
  } else if (operand.type == X86_OP_MEM && operand.mem.base == X86_REG_RIP) {
    decoded.slot = decoded.next + static_cast<std::uintptr_t>(operand.mem.disp);
  }
  decoded.kind = raw.id == X86_INS_CALL  ? Instruction::call
                 : !is_direct            ? Instruction::indirect_jump
                 : raw.id == X86_INS_JMP ? Instruction::jump
                                         : Instruction::branch;
}

void note_stack_use(unsigned id, Instruction& decoded) {
  if (id == X86_INS_LEAVE) {
    decoded.kind = Instruction::offset;
    decoded.target = kStackPointer;
    decoded.base = kFramePointer;
    decoded.displacement = 8;
    return;
  }
  decoded.reads[kStackPointer] = 0;
  decoded.changes[kStackPointer] = false;
  if (id != X86_INS_PUSH && id != X86_INS_POP) return;
  decoded.advanced = kStackPointer;
  decoded.advance = id == X86_INS_PUSH ? -8 : 8;
}

}  // namespace

Instruction Decoder::decode(std::uintptr_t address) const {
  const cs_insn* const raw = disassemble(address);
  // Decoding that goes on from the wrong byte falls into step again within a few instructions.
  if (raw == nullptr) return {.kind = Instruction::undecoded, .next = address + 1};
  Instruction decoded{.next = address + raw->size};
  const unsigned id = raw->id;
  if (id != X86_INS_NOP) note_operands(*raw, decoded);
  if (id == X86_INS_CALL || cs_insn_group(handle_, raw, CS_GRP_JUMP)) {
    note_transfer(*raw, decoded);
  } else if (id == X86_INS_RET) {
    decoded.kind = Instruction::exit;
  } else if (id == X86_INS_UD2 || id == X86_INS_INT3 || id == X86_INS_HLT) {
    decoded.kind = Instruction::trap;
  } else {
    note_offset(*raw, decoded);
  }
  if (id == X86_INS_CALL || id == X86_INS_RET || id == X86_INS_PUSH || id == X86_INS_POP ||
      id == X86_INS_LEAVE)
    note_stack_use(id, decoded);
  return decoded;
}

std::uintptr_t Decoder::callee(const Instruction& call) const {
  std::uintptr_t slot = call.slot;
  if (call.destination != 0) {
    // An entry of the linkage table may begin with a mark for indirect branches.
    Instruction entry = decode(call.destination);
    if (entry.kind == Instruction::other) entry = decode(entry.next);
    if (entry.kind == Instruction::indirect_jump) slot = entry.slot;
  }
  return slot != 0 ? *reinterpret_cast<const std::uintptr_t*>(slot) : call.destination;
}

}  // namespace linpoint::detail::platform
