#pragma once

#include <bit>
#include <cstdint>

namespace linpoint::detail {

inline constexpr int kMostLogicalThreads = 64;

using ThreadSet = std::uint64_t;  // A bit for each logical thread.

inline ThreadSet only(int thread) { return ThreadSet{1} << thread; }
inline int first_of(ThreadSet threads) { return std::countr_zero(threads); }

/// The first of `threads` after `thread`, going round.
inline int next_after(ThreadSet threads, int thread) {
  return (thread + 1 + first_of(std::rotr(threads, thread + 1))) % kMostLogicalThreads;
}

template <class Visit>
void for_each_thread(ThreadSet threads, Visit visit) {
  for (; threads != 0; threads &= threads - 1) visit(first_of(threads));
}

}  // namespace linpoint::detail
