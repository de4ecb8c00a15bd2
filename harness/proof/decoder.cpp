#include "harness/proof/decoder.hpp"

#include <capstone/capstone.h>

#include <algorithm>
#include <memory>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kLongestInstruction = 15;

struct RegisterPart {
  int number = Decoded::kNone;
  std::uint8_t bytes = 0;
};

RegisterPart part_of(unsigned name) {
  // clang-format off
  static constexpr x86_reg kNames[Decoded::kRegisters][5] = {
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
  for (int number = 0; number < Decoded::kRegisters && name != X86_REG_INVALID; ++number) {
    for (std::size_t i = 0; i < kBytes.size(); ++i) {
      if (kNames[number][i] == name) return {number, kBytes[i]};
    }
  }
  return {};
}

/// Whether it sets all of its first operand without reading that. Capstone's own flags for this are
/// not always right, so any other instruction is taken to read all of its operands.
bool only_sets_first(const cs_insn& instruction) {
  const std::string_view name = instruction.mnemonic;
  constexpr std::array<std::string_view, 20> kMoves{
      "mov",   "movabs", "movzx",   "movsx",   "movsxd",  "lea",    "pop",
      "movd",  "movq",   "movaps",  "movups",  "movdqa",  "movdqu", "vmovd",
      "vmovq", "movss",  "vmovaps", "vmovups", "vmovdqa", "vmovdqu"};
  return name.starts_with("set") || std::ranges::count(kMoves, name) != 0;
}

void note_read(Decoded& decoded, unsigned name) {
  if (const RegisterPart part = part_of(name); part.number != Decoded::kNone)
    decoded.reads[static_cast<std::size_t>(part.number)] |= part.bytes;
}

void note_change(Decoded& decoded, unsigned name, bool overwrites) {
  const RegisterPart part = part_of(name);
  if (part.number == Decoded::kNone) return;
  decoded.changes |= static_cast<std::uint16_t>(1U << part.number);
  // A write to the lower half clears the upper one.
  if (overwrites)
    decoded.overwrites[static_cast<std::size_t>(part.number)] =
        part.bytes >= 0x0f ? 0xff : part.bytes;
}

void note_operands(const cs_insn& instruction, Decoded& decoded) {
  const cs_x86& x86 = instruction.detail->x86;
  const bool clears = instruction.id == X86_INS_XOR && x86.operands[0].type == X86_OP_REG &&
                      x86.operands[1].type == X86_OP_REG &&
                      x86.operands[0].reg == x86.operands[1].reg;
  const bool compares = instruction.id == X86_INS_CMP || instruction.id == X86_INS_TEST ||
                        instruction.id == X86_INS_PUSH;
  const bool moves = only_sets_first(instruction);
  for (std::size_t i = 0; i < x86.op_count; ++i) {
    const cs_x86_op& operand = x86.operands[i];
    const bool is_set = clears || (i == 0 && moves);
    if (operand.type == X86_OP_REG) {
      if (!is_set) note_read(decoded, operand.reg);
      if (!compares && (is_set || i == 0 || (operand.access & CS_AC_WRITE) != 0))
        note_change(decoded, operand.reg, is_set);
    } else if (operand.type == X86_OP_MEM) {
      const bool is_simple = operand.mem.index == X86_REG_INVALID && decoded.bytes == 0 &&
                             instruction.id != X86_INS_LEA;
      note_read(decoded, operand.mem.index);
      if (!is_simple) note_read(decoded, operand.mem.base);
      if (decoded.bytes != 0) continue;
      decoded.base = part_of(operand.mem.base).number;
      decoded.displacement = operand.mem.disp;
      decoded.bytes = is_simple ? operand.size : 0;
      decoded.only_stores = is_set;
    }
  }
  const cs_detail& detail = *instruction.detail;
  for (const auto name : std::span(detail.regs_read, detail.regs_read_count))
    note_read(decoded, name);
  for (const auto name : std::span(detail.regs_write, detail.regs_write_count))
    note_change(decoded, name, false);
}

/// Notes the instructions that keep a pointer into the frame one.
void note_offset(const cs_insn& instruction, Decoded& decoded) {
  const cs_x86_op& first = instruction.detail->x86.operands[0];
  const cs_x86_op& second = instruction.detail->x86.operands[1];
  if (instruction.detail->x86.op_count != 2 || first.type != X86_OP_REG || first.size != 8) return;
  decoded.target = part_of(first.reg).number;
  const unsigned id = instruction.id;
  if (id == X86_INS_MOV && second.type == X86_OP_REG) {
    decoded.base = part_of(second.reg).number;
  } else if ((id == X86_INS_ADD || id == X86_INS_SUB) && second.type == X86_OP_IMM) {
    decoded.base = decoded.target;
    decoded.displacement = id == X86_INS_ADD ? second.imm : -second.imm;
  } else if (id != X86_INS_LEA || second.mem.index != X86_REG_INVALID) {
    return;
  }
  if (decoded.base != Decoded::kNone && decoded.target != Decoded::kNone)
    decoded.kind = Decoded::offset;
}

void note_transfer(const cs_insn& instruction, Decoded& decoded) {
  const cs_x86_op& operand = instruction.detail->x86.operands[0];
  const bool is_direct = operand.type == X86_OP_IMM;
  if (is_direct) {
    decoded.destination = static_cast<std::uintptr_t>(operand.imm);
  } else if (operand.type == X86_OP_MEM && operand.mem.base == X86_REG_RIP) {
    decoded.destination = *reinterpret_cast<const std::uintptr_t*>(
        decoded.next + static_cast<std::uintptr_t>(operand.mem.disp));
  }
  decoded.kind = instruction.id == X86_INS_CALL  ? Decoded::call
                 : !is_direct                    ? Decoded::unknown_jump
                 : instruction.id == X86_INS_JMP ? Decoded::jump
                                                 : Decoded::branch;
}

}  // namespace

Decoder::Decoder() {
  if (cs_open(CS_ARCH_X86, CS_MODE_64, &handle_) == CS_ERR_OK)
    cs_option(handle_, CS_OPT_DETAIL, CS_OPT_ON);
}

Decoder::~Decoder() { cs_close(&handle_); }

std::optional<Decoded> Decoder::decode(std::uintptr_t address) const {
  cs_insn* instruction = nullptr;
  if (cs_disasm(handle_, reinterpret_cast<const std::uint8_t*>(address), kLongestInstruction,
                address, 1, &instruction) != 1)
    return std::nullopt;
  Decoded decoded{.next = address + instruction->size};
  const unsigned id = instruction->id;
  if (id != X86_INS_NOP) note_operands(*instruction, decoded);
  if (id == X86_INS_CALL || cs_insn_group(handle_, instruction, CS_GRP_JUMP)) {
    note_transfer(*instruction, decoded);
  } else if (id == X86_INS_RET || id == X86_INS_UD2 || id == X86_INS_INT3 || id == X86_INS_HLT) {
    decoded.kind = Decoded::end;
  } else if (id == X86_INS_PUSH || id == X86_INS_POP || id == X86_INS_LEAVE) {
    decoded.kind = id == X86_INS_PUSH  ? Decoded::push
                   : id == X86_INS_POP ? Decoded::pop
                                       : Decoded::leave;
  } else {
    note_offset(*instruction, decoded);
  }
  cs_free(instruction, 1);
  return decoded;
}

const Decoded* Decoder::at(std::uintptr_t address) {
  const auto [entry, is_new] = known_.try_emplace(address);
  if (is_new) entry->second = decode(address);
  return entry->second ? &*entry->second : nullptr;
}

std::string_view Decoder::hook_called(const Decoded& call) {
  const auto name_at = [](std::uintptr_t address) -> std::string_view {
    const auto hook =
        std::ranges::find(all_hooks(), reinterpret_cast<void (*)()>(address), &Hook::entry);
    return hook != all_hooks().end() ? hook->name : "";
  };
  if (call.destination == 0) return "";
  if (const std::string_view name = name_at(call.destination); !name.empty()) return name;
  // An entry of the linkage table may begin with a mark for indirect branches.
  const Decoded* entry = at(call.destination);
  if (entry != nullptr && entry->kind == Decoded::other) entry = at(entry->next);
  return entry != nullptr && entry->kind == Decoded::unknown_jump ? name_at(entry->destination)
                                                                  : "";
}

}  // namespace linpoint::detail
