#include "harness/execution/recurrence.hpp"

#include <unwind.h>

#include <algorithm>
#include <cstring>

#include "checker/base/random.hpp"

#include "harness/platform/platform.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostStackBytes = std::size_t{64} << 10;
constexpr std::size_t kMostValueBytes = 64;

[[gnu::no_sanitize_address]] std::uint64_t with_bytes(std::uint64_t hash, Range range) {
  for (std::size_t at = 0; at < range.size; at += sizeof hash) {
    std::uint64_t word = 0;
    for (std::size_t i = at; i < std::min(range.size, at + sizeof hash); ++i)
      word = word << 8 | static_cast<unsigned char>(range.data()[i]);
    hash = combine(hash, word);
  }
  return hash;
}

/// The registers and the stack of the code that called the hook. 0 if it cannot be found.
std::uint64_t state_of_caller(const void* pc, Range stack) {
  struct Search {
    std::uintptr_t pc;
    Range stack;
    std::uint64_t hash = 0;
  } search{reinterpret_cast<std::uintptr_t>(pc), stack};
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* opaque) {
        auto& [wanted, whole, hash] = *static_cast<Search*>(opaque);
        const std::uintptr_t top = _Unwind_GetCFA(context);
        if (_Unwind_GetIP(context) != wanted || !whole.holds(top)) return _URC_NO_REASON;
        hash = with_bytes(wanted, {top, std::min(whole.end() - top, kMostStackBytes)});
        for (const int number : platform::kPreservedRegisters)
          hash = combine(hash, _Unwind_GetGR(context, number));
        return _URC_END_OF_STACK;
      },
      &search);
  return search.hash;
}

}  // namespace

void Recurrence::begin(std::uint32_t steps) {
  half_ = steps;
  left_ = 2 * steps;
  states_.clear();
  circling_ = {};
}

Recurrence::Finding Recurrence::note(int thread, const Access& next, Range stack) {
  const std::uint64_t own = state_of_caller(next.pc, stack);
  const std::uint64_t state = with_bytes(combine(own, static_cast<std::uint64_t>(thread)),
                                         {next.at(), std::min(next.size, kMostValueBytes)});
  const bool is_new = states_.insert(state).second;
  if (--left_ >= half_) return Finding::none_yet;
  if (is_new || own == 0) {
    cancel();
    return Finding::progress;
  }
  circling_.add(thread);
  return left_ == 0 ? Finding::circles : Finding::none_yet;
}

}  // namespace linpoint::detail
