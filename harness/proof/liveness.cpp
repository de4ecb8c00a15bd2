#include "harness/proof/liveness.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <vector>

#include "harness/hooks/hook.hpp"
#include "harness/platform/code.hpp"
#include "harness/platform/instruction.hpp"
#include "harness/proof/landing_pads.hpp"

namespace linpoint::detail {
namespace {

using Instruction = platform::Instruction;

constexpr std::size_t kMostVisits = 50'000;  // To instructions, in the first pass.
constexpr std::string_view kCoverageHook = "__sanitizer_cov_trace_pc";  // It takes no arguments.

/// Where in the frame a register may point, from the stack pointer at the function's entry.
struct FramePointer {
  static constexpr std::int64_t kNowhere = INT64_MAX;
  std::int64_t offset = kNowhere;
  bool is_certain = false;  // Otherwise it points there, or higher, or elsewhere.
  friend bool operator==(const FramePointer&, const FramePointer&) = default;
};

struct FramePointers : std::array<FramePointer, platform::kRegisters> {
  FramePointer& of(int number) { return (*this)[static_cast<std::size_t>(number)]; }
  FramePointer of(int number) const {
    return number == Instruction::kNone ? FramePointer()
                                        : (*this)[static_cast<std::size_t>(number)];
  }
};

/// How many bytes a sanitizer's hook reads through its first two arguments. Nothing for any other
/// function, which may keep the pointers that it is given.
std::optional<std::int64_t> bytes_read_by(std::string_view hook) {
  if (hook == kCoverageHook) return 0;
  if (!hook.starts_with("__tsan_") || hook.starts_with("__tsan_mem")) return std::nullopt;
  constexpr std::string_view kAtomic = "__tsan_atomic";
  std::int64_t bits = 0;
  if (hook.starts_with(kAtomic))
    std::from_chars(hook.data() + kAtomic.size(), hook.data() + hook.size(), bits);
  return bits / 8;
}

class LivenessAnalysis {
 public:
  bool follow_frame_pointers(std::uintptr_t function) {
    FramePointers entry;
    entry.of(platform::kStackPointer) = {0, true};
    pointers_[function] = entry;
    std::vector<std::uintptr_t> todo{function};
    for (std::size_t visits = 0; !todo.empty(); ++visits) {
      const std::uintptr_t address = todo.back();
      todo.pop_back();
      const Instruction& instruction = instruction_at(address);
      FramePointers after = pointers_[address];
      if (visits == kMostVisits || !apply(instruction, after) ||
          (instruction.kind == Instruction::call && !landing_pad_of(instruction.next)))
        return false;
      for (const std::uintptr_t next : successors(address)) {
        const auto [known, is_new] = pointers_.try_emplace(next, after);
        if (is_new || merge(known->second, after)) todo.push_back(next);
      }
    }
    return true;
  }

  std::optional<Liveness> live_at(std::uintptr_t return_address, std::size_t frame_bytes) {
    const auto after = pointers_.lower_bound(return_address);
    if (after == pointers_.begin()) return std::nullopt;
    const auto& [call, pointers] = *std::prev(after);
    bottom_ = pointers.of(platform::kStackPointer).offset;
    // The frames differ in a function's cold part, which is entered by a jump.
    if (instruction_at(call).next != return_address ||
        frame_bytes != platform::kBytesPushedByACall - static_cast<std::size_t>(bottom_))
      return std::nullopt;
    Parts live = stack_bytes(given_away_, given_away_ < 0 ? -given_away_ : kStackBytes);
    if (given_away_above_) live |= stack_bytes(0, kStackBytes);
    // By instruction, what some path from the call has not yet written.
    std::map<std::uintptr_t, Parts> unwritten;
    std::vector<std::uintptr_t> todo = successors(call);
    for (const std::uintptr_t start : todo) unwritten[start].set();
    while (!todo.empty()) {
      const std::uintptr_t address = todo.back();
      todo.pop_back();
      const auto [reads, writes] = uses_of(address);
      live |= reads & unwritten[address];
      const Parts left = unwritten[address] & ~writes;
      for (const std::uintptr_t next : successors(address)) {
        if ((left & ~unwritten[next]).any()) todo.push_back(next);
        unwritten[next] |= left;
      }
    }
    Liveness found;
    for (std::size_t i = 0; i < Liveness::kStackBytes; ++i) found.stack[i] = live[i];
    for (std::size_t i = 0; i < 8 * found.registers.size(); ++i)
      found.registers[i / 8] |=
          static_cast<std::uint8_t>((live[Liveness::kStackBytes + i] ? 1 : 0) << i % 8);
    return found;
  }

 private:
  static constexpr auto kStackBytes = static_cast<std::int64_t>(Liveness::kStackBytes);
  /// A bit for each byte of the stack, and then of each preserved register.
  using Parts = std::bitset<Liveness::kStackBytes + 8 * platform::kPreservedRegisters.size()>;

  const Instruction& instruction_at(std::uintptr_t address) {
    const auto [known, is_new] = instructions_.try_emplace(address);
    if (is_new) known->second = decoder_.decode(address);
    return known->second;
  }

  /// The name of the hook that a call reaches, or "".
  std::string_view hook_called(const Instruction& call) const {
    for (const std::uintptr_t address : {call.destination, decoder_.callee(call)}) {
      const auto hook =
          std::ranges::find(all_hooks(), reinterpret_cast<void (*)()>(address), &Hook::entry);
      if (hook != all_hooks().end()) return hook->name;
    }
    return "";
  }

  std::vector<std::uintptr_t> successors(std::uintptr_t address) {
    const Instruction& instruction = instruction_at(address);
    std::vector<std::uintptr_t> all;
    // What follows a call that never returns may be another function.
    const bool ends = instruction.kind == Instruction::call &&
                      platform::function_at(instruction.next) != platform::function_at(address);
    if (!ends && Instruction::may_go_on(instruction.kind)) all.push_back(instruction.next);
    if ((instruction.kind == Instruction::jump || instruction.kind == Instruction::branch) &&
        (pointers_[address].of(platform::kStackPointer).offset != 0 ||
         platform::function_at(instruction.destination) == platform::function_at(address)))
      all.push_back(instruction.destination);
    if (instruction.kind == Instruction::call && !bytes_read_by(hook_called(instruction))) {
      if (const std::uintptr_t pad = landing_pad_of(instruction.next).value_or(0))
        all.push_back(pad);
    }
    return all;
  }

  static bool merge(FramePointers& into, const FramePointers& other) {
    const FramePointers before = into;
    for (std::size_t i = 0; i < into.size(); ++i) {
      if (into[i] != other[i]) into[i] = {std::min(into[i].offset, other[i].offset), false};
    }
    return into != before;
  }

  void give_away(FramePointer pointer, std::int64_t displacement = 0) {
    if (pointer.offset == FramePointer::kNowhere) return;
    given_away_ = std::min(given_away_, pointer.offset + displacement);
    given_away_above_ |= pointer.offset + displacement >= 0;
  }

  /// For a pointer that may end up anywhere below where it is now.
  void give_away_downwards(FramePointer pointer, std::int64_t displacement = 0) {
    constexpr std::int64_t kMoreThanAnyFrame = std::int64_t{1} << 32;
    give_away(pointer, displacement);
    give_away(pointer, -kMoreThanAnyFrame);
  }

  /// False if the stack pointer is lost.
  bool apply(const Instruction& instruction, FramePointers& pointers) {
    if (instruction.kind == Instruction::undecoded ||
        instruction.kind == Instruction::indirect_jump)
      return false;
    const FramePointers before = pointers;
    const FramePointer base = before.of(instruction.base);
    const bool is_followed = instruction.kind == Instruction::offset && base.is_certain;
    // An index may be negative, and a pointer that changes in a loop may walk down an array.
    if (!is_followed && (!base.is_certain || instruction.bytes == 0))
      give_away_downwards(base, instruction.displacement);
    const bool computes = instruction.kind == Instruction::other &&
                          instruction.base == Instruction::kNone && instruction.changes.any();
    for (int number = 0; number < platform::kRegisters; ++number) {
      const auto index = static_cast<std::size_t>(number);
      if (instruction.reads[index] != 0 && !is_followed &&
          (number != instruction.base || instruction.bytes != 0))
        computes ? give_away_downwards(before.of(number)) : give_away(before.of(number));
      if (instruction.changes[index]) pointers.of(number) = {};
    }
    if (is_followed)
      pointers.of(instruction.target) = {base.offset + instruction.displacement, true};
    if (before.of(instruction.advanced).is_certain)
      pointers.of(instruction.advanced).offset += instruction.advance;
    if (instruction.kind == Instruction::call) apply_call(instruction, pointers);
    return pointers.of(platform::kStackPointer).is_certain;
  }

  void apply_call(const Instruction& call, FramePointers& pointers) {
    const std::string_view hook = hook_called(call);
    for (std::size_t i = 0; i < platform::kArgumentRegisters.size() && hook != kCoverageHook; ++i) {
      const FramePointer argument = pointers.of(platform::kArgumentRegisters[i]);
      const bool is_only_read = bytes_read_by(hook) && argument.is_certain && i < 2;
      if (!is_only_read) give_away(argument);
    }
    for (int number = 0; number < platform::kRegisters; ++number) {
      if (number != platform::kStackPointer &&
          std::ranges::count(platform::kPreservedRegisters, number) == 0) {
        // The indirect call that finds a thread-local variable preserves every register.
        if (call.destination == 0 && call.slot == 0) give_away(pointers.of(number));
        pointers.of(number) = {};
      }
    }
  }

  Parts stack_bytes(std::int64_t offset, std::int64_t size) const {
    Parts parts;
    if (offset == FramePointer::kNowhere) return parts;
    for (std::int64_t i = std::max<std::int64_t>(offset - bottom_, 0);
         i < std::min(offset - bottom_ + size, kStackBytes); ++i)
      parts.set(static_cast<std::size_t>(i));
    return parts;
  }

  /// What the instruction may read, and what it is sure to write.
  std::pair<Parts, Parts> uses_of(std::uintptr_t address) {
    const Instruction& instruction = instruction_at(address);
    const FramePointers& pointers = pointers_[address];
    Parts reads;
    Parts writes;
    for (std::size_t i = 0; i < platform::kPreservedRegisters.size(); ++i) {
      const auto number = static_cast<std::size_t>(platform::kPreservedRegisters[i]);
      const bool is_base = instruction.base == platform::kPreservedRegisters[i];
      reads |= Parts(is_base ? 0xff : instruction.reads[number]) << (Liveness::kStackBytes + 8 * i);
      writes |= Parts(instruction.overwrites[number]) << (Liveness::kStackBytes + 8 * i);
    }
    if (const FramePointer base = pointers.of(instruction.base);
        base.is_certain && instruction.use != Instruction::restore)
      (instruction.use == Instruction::store ? writes : reads) |=
          stack_bytes(base.offset + instruction.displacement, instruction.bytes);
    if (instruction.kind != Instruction::call) return {reads, writes};
    const std::optional<std::int64_t> bytes = bytes_read_by(hook_called(instruction));
    for (const int number : {platform::kArgumentRegisters[0], platform::kArgumentRegisters[1]})
      reads |= stack_bytes(pointers.of(number).offset, bytes.value_or(0));
    return {reads, writes};
  }

  platform::Decoder decoder_;
  std::map<std::uintptr_t, Instruction> instructions_;
  std::map<std::uintptr_t, FramePointers> pointers_;  // Before each instruction.
  std::int64_t given_away_ = FramePointer::kNowhere;  // The lowest address.
  bool given_away_above_ = false;                     // One in the caller's frame.
  std::int64_t bottom_ = 0;                           // The stack pointer at the call.
};

}  // namespace

std::optional<Liveness> live_after_call(std::uintptr_t function, std::uintptr_t return_address,
                                        std::size_t frame_bytes) {
  LivenessAnalysis analysis;
  return analysis.follow_frame_pointers(function) ? analysis.live_at(return_address, frame_bytes)
                                                  : std::nullopt;
}

}  // namespace linpoint::detail
