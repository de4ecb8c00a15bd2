#include "harness/debuginfo/variables.hpp"

#include <dwarf.h>

#include <unordered_map>

#include "harness/debuginfo/fields.hpp"
#include "harness/debuginfo/program.hpp"
#include "harness/platform/platform.hpp"

namespace linpoint::detail::debuginfo {
namespace {

/// A variable at a fixed distance from one of a frame's registers.
struct Local {
  static constexpr int kEndOfFrame = -1;

  Die die;
  int base;  // DWARF's number for a register.
  Dwarf_Word offset;
};

std::optional<Variable> variable_holding(std::uintptr_t address, const Unit::Storage& storage,
                                         std::uintptr_t begin) {
  Variable variable{std::string(name_of(storage.die)), type_of(storage.die), begin};
  if (variable.type == nullptr || variable.name.empty()) return std::nullopt;
  if (storage.piece_size != 0) {
    const Field piece = field_at(*variable.type, storage.piece_offset, storage.piece_size);
    if (piece.type->size != storage.piece_size) return std::nullopt;
    variable.name += piece.path;
    variable.type = piece.type;
  }
  if (address - begin >= variable.type->size) return std::nullopt;
  return variable;
}

/// The location in an attribute at `pc`, if it is a single operation; otherwise null.
const Dwarf_Op* simple_location(Die die, unsigned attribute, Dwarf_Addr pc) {
  Dwarf_Attribute location;
  Dwarf_Op* ops = nullptr;
  std::size_t count = 0;
  if (dwarf_attr(&die, attribute, &location) == nullptr ||
      dwarf_getlocation_addr(&location, pc, &ops, &count, 1) != 1 || count != 1)
    return nullptr;
  return ops;
}

/// Where an object is on the stack at some other place in its function. Clang may describe one as a
/// constant from its constructor on, though it stays where it was.
const Dwarf_Op* location_elsewhere(Die die) {
  Dwarf_Attribute location;
  const Type* const type = type_of(die);
  if (type == nullptr || type->kind != Type::record ||
      dwarf_attr(&die, DW_AT_location, &location) == nullptr)
    return nullptr;
  Dwarf_Addr base = 0, begin = 0, end = 0;
  Dwarf_Op* ops = nullptr;
  std::size_t count = 0;
  for (std::ptrdiff_t next = 0;
       (next = dwarf_getlocations(&location, next, &base, &begin, &end, &ops, &count)) > 0;) {
    if (count == 1 &&
        (ops->atom == DW_OP_fbreg || ops->atom == DW_OP_breg0 + platform::kStackPointer))
      return ops;
  }
  return nullptr;
}

std::vector<Local> read_locals(std::uintptr_t address) {
  Program& program = Program::at(address);
  const Dwarf_Addr pc = program.file_address(address);
  std::vector<Local> locals;
  const std::vector<Die> scopes = program.scopes_at(pc);
  if (scopes.empty()) return locals;
  std::optional<int> frame_base;
  if (const Dwarf_Op* op = simple_location(scopes[0], DW_AT_frame_base, pc))
    frame_base = op->atom == DW_OP_call_frame_cfa ? Local::kEndOfFrame : op->atom - DW_OP_reg0;
  std::vector<Local> guesses;
  for (const Die& scope : scopes) {
    for (const Die& die : children_of(scope)) {
      const Dwarf_Op* op = simple_location(die, DW_AT_location, pc);
      std::vector<Local>& list = op != nullptr ? locals : guesses;
      if (op == nullptr) op = location_elsewhere(die);
      if (op == nullptr) continue;
      if (op->atom == DW_OP_fbreg && frame_base) list.push_back({die, *frame_base, op->number});
      if (op->atom >= DW_OP_breg0 && op->atom <= DW_OP_breg31)
        list.push_back({die, op->atom - DW_OP_breg0, op->number});
    }
  }
  locals.insert(locals.end(), guesses.begin(), guesses.end());
  return locals;
}

}  // namespace

std::optional<Variable> static_variable_at(std::uintptr_t address) {
  Program& program = Program::at(address);
  const Dwarf_Addr in_file = program.file_address(address);
  const auto found = program.static_at(in_file);
  if (!found) return std::nullopt;
  return variable_holding(address, found->storage, address - (in_file - found->begin));
}

std::optional<Variable> thread_variable_at(std::uintptr_t address, std::uintptr_t thread_pointer) {
  const auto found = Program::executable().thread_local_at(address - thread_pointer);
  if (!found) return std::nullopt;
  return variable_holding(address, found->storage, thread_pointer + found->begin);
}

std::optional<Variable> stack_variable_at(std::uintptr_t address, const StackFrame& frame) {
  if (!frame.holds(address)) return std::nullopt;
  static auto& known = *new std::unordered_map<const void*, std::vector<Local>>;
  const auto [locals, added] = known.try_emplace(frame.return_address);
  if (added) {
    locals->second = read_locals(reinterpret_cast<std::uintptr_t>(frame.return_address) - 1);
  }
  // Outer scopes come first: an inlined call's parameter may be described as its caller's memory.
  for (const Local& local : locals->second) {
    const std::uintptr_t base =
        local.base == Local::kEndOfFrame ? frame.end : frame.value_of(local.base);
    if (auto found = variable_holding(address, {local.die}, base + local.offset)) return found;
  }
  return std::nullopt;
}

}  // namespace linpoint::detail::debuginfo
