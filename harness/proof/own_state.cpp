#include "harness/proof/own_state.hpp"

#include <unwind.h>

#include <cerrno>

#include "harness/execution/running.hpp"
#include "harness/execution/weak/locations.hpp"
#include "harness/hooks/prebuilt.hpp"
#include "harness/platform/platform.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostOwnBytes = std::size_t{32} << 10;

[[gnu::no_sanitize_address]] std::uint64_t word_at(const char* address) {
  return *reinterpret_cast<const volatile std::uint64_t*>(address);
}

/// Where the frame's value of the register has been saved, or null. The unwinder does not tell, but
/// it can be made to write there.
const char* saved_at(_Unwind_Context* context, int number, const char* from, const char* to) {
  const _Unwind_Word value = _Unwind_GetGR(context, number);
  const _Unwind_Word mark = value ^ 0x5a3c'96e1'0f78'd24b;
  _Unwind_SetGR(context, number, mark);
  while (from < to && word_at(from) != mark) from += sizeof mark;
  _Unwind_SetGR(context, number, value);
  return from < to ? from : nullptr;
}

/// From a bit for each byte.
std::uint64_t mask_of(unsigned bytes) {
  std::uint64_t mask = 0;
  for (unsigned i = 0; i < 8; ++i) mask |= std::uint64_t{(bytes >> i & 1) * 0xff} << 8 * i;
  return mask;
}

}  // namespace

struct OwnStates::Frame {
  std::uintptr_t function;
  std::uintptr_t pc;
  const char* bottom;
  std::array<const char*, platform::kPreservedRegisters.size()> registers;
};

const std::optional<Liveness>& OwnStates::liveness_of(const Frame& frame, const Frame& caller) {
  const auto [known, is_new] = calls_.try_emplace(frame.pc);
  if (is_new && code_at(reinterpret_cast<const void*>(frame.pc)) == Code::instrumented)
    known->second = live_after_call(frame.function, frame.pc,
                                    static_cast<std::size_t>(caller.bottom - frame.bottom));
  return known->second;
}

[[gnu::noinline]] OwnStates::Place OwnStates::find_place(const void* pc, const char* frame) {
  const OwnCode own_code;
  const KeptErrno kept;
  struct Walk {
    std::uintptr_t pc;
    const char* lowest;
    std::vector<Frame> frames = {};
  } walk{reinterpret_cast<std::uintptr_t>(pc),
         static_cast<const char*>(__builtin_frame_address(0))};
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* opaque) {
        auto& [first, lowest, frames] = *static_cast<Walk*>(opaque);
        if (frames.empty() && _Unwind_GetIP(context) != first) return _URC_NO_REASON;
        Frame own{_Unwind_GetRegionStart(context),
                  _Unwind_GetIP(context),
                  reinterpret_cast<const char*>(_Unwind_GetCFA(context)),
                  {}};
        // The outermost frames may have no registers at all, and their code is not the subject's.
        if (code_at(reinterpret_cast<const void*>(own.pc)) == Code::instrumented) {
          for (std::size_t i = 0; i < own.registers.size(); ++i)
            own.registers[i] =
                saved_at(context, platform::kPreservedRegisters[i], lowest, own.bottom);
        }
        frames.push_back(own);
        return _URC_NO_REASON;
      },
      &walk);
  // The state ends with the subject's outermost frame.
  std::vector<Frame>& frames = walk.frames;
  while (frames.size() >= 2 && frames[frames.size() - 2].registers[0] == nullptr) frames.pop_back();
  if (frames.size() < 2 || frames[0].registers[0] == nullptr ||
      static_cast<std::size_t>(frames.back().bottom - frames[0].bottom) > kMostOwnBytes)
    return {};

  std::vector<Word> words;
  std::vector<bool> live(static_cast<std::size_t>(frames.back().bottom - frames[0].bottom));
  for (std::size_t i = 0; i + 1 < frames.size(); ++i) {
    const std::optional<Liveness>& known = liveness_of(frames[i], frames[i + 1]);
    const bool is_subjects = frames[i].registers[0] != nullptr;
    for (std::size_t r = 0; r < platform::kPreservedRegisters.size() && is_subjects; ++r) {
      if (frames[i].registers[r] == nullptr) return {};
      const unsigned bytes = known ? known->registers[r] : 0xff;
      if (bytes != 0) words.push_back({frames[i].registers[r] - frame, mask_of(bytes)});
    }
    const auto start = static_cast<std::size_t>(frames[i].bottom - frames[0].bottom);
    const auto size = static_cast<std::size_t>(frames[i + 1].bottom - frames[i].bottom);
    for (std::size_t at = 0; start + at < live.size(); ++at) {
      const bool is_analysed = known && at < Liveness::kStackBytes;
      const bool is_return_address = at < size && at + platform::kBytesPushedByACall >= size;
      if (is_return_address || (is_analysed ? known->stack[at] : at < size))
        live[start + at] = true;
    }
  }
  for (std::size_t at = 0; at + 8 <= live.size(); at += 8) {
    unsigned bytes = 0;
    for (unsigned i = 0; i < 8; ++i) bytes |= (live[at + i] ? 1U : 0U) << i;
    if (bytes != 0) words.push_back({frames[0].bottom + at - frame, mask_of(bytes)});
  }
  return {std::move(words), frames[0].bottom - frame, frames.back().bottom - frame};
}

[[gnu::noinline]] const OwnStates::Place& OwnStates::place_at(const void* pc,
                                                              std::span<const void* const> callers,
                                                              const void* asker, const char* frame,
                                                              std::size_t depth) {
  std::vector<KnownPlace>& all = places_[pc];
  for (const KnownPlace& known : all) {
    if (known.asker == asker && known.depth == depth && std::ranges::equal(known.callers, callers))
      return known.place;
  }
  all.push_back({asker, depth, {callers.begin(), callers.end()}, find_place(pc, frame)});
  return all.back().place;
}

[[gnu::noinline]] void OwnStates::append(const Access& access, std::span<const void* const> callers,
                                         std::uintptr_t stack_top,
                                         std::vector<std::uint64_t>& out) {
  __builtin_unwind_init();
  const int error = errno;
  const auto* const frame = static_cast<const char*>(__builtin_dwarf_cfa());
  const std::vector<Word>& words = place_at(access.pc, callers, __builtin_return_address(0), frame,
                                            stack_top - reinterpret_cast<std::uintptr_t>(frame))
                                       .words;
  if (words.empty()) return;
  const std::size_t start = out.size();
  out.resize(start + words.size());
  for (std::size_t i = 0; i < words.size(); ++i)
    out[start + i] = word_at(frame + words[i].offset) & words[i].live;
  out.push_back(static_cast<std::uint64_t>(error));
  for (const void* const operand : {access.operand, access.expected}) {
    if (operand == nullptr) continue;
    for (const std::uint64_t word : contents_of(operand, access.size)) out.push_back(word);
  }
}

[[gnu::noinline]] bool OwnStates::is_dead(const Access& access,
                                          std::span<const void* const> callers,
                                          std::uintptr_t stack_top, Range bytes) {
  __builtin_unwind_init();
  const auto* const frame = static_cast<const char*>(__builtin_dwarf_cfa());
  const Place& place = place_at(access.pc, callers, __builtin_return_address(0), frame,
                                stack_top - reinterpret_cast<std::uintptr_t>(frame));
  return Range::of(frame + place.bottom, frame + place.top).covers(bytes) &&
         std::ranges::none_of(place.words, [&](const Word& word) {
           return Range::of(frame + word.offset, frame + word.offset + 8).overlaps(bytes);
         });
}

}  // namespace linpoint::detail
