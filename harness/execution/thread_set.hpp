#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace linpoint::detail {

/// How many threads of one run can be alive at once.
inline constexpr int kMostLogicalThreads = 320;

/// A set of logical threads, with a bit for each. Nearly all runs need only the first word of bits,
/// so that one is kept apart, where it can stay in a register.
class ThreadSet {
 public:
  /// Threads 0 to `count` - 1.
  static ThreadSet first(int count) {
    ThreadSet set;
    set.low_ = count >= kBits ? ~Word{0} : bit_of(count) - 1;
    for (int thread = kBits; thread < count; ++thread) set.add(thread);
    return set;
  }

  bool has(int thread) const {
    return ((thread < kBits ? low_ : high_[high_word_of(thread)]) & bit_of(thread)) != 0;
  }
  void add(int thread) {
    thread < kBits ? low_ |= bit_of(thread) : high_[high_word_of(thread)] |= bit_of(thread);
  }
  void remove(int thread) {
    thread < kBits ? low_ &= ~bit_of(thread) : high_[high_word_of(thread)] &= ~bit_of(thread);
  }
  ThreadSet without(int thread) const {
    ThreadSet rest = *this;
    rest.remove(thread);
    return rest;
  }

  bool any() const { return low_ != 0 || any_high(); }
  bool empty() const { return !any(); }
  int size() const {
    int count = 0;
    for_each([&](int) { ++count; });
    return count;
  }
  /// Whether it has two members or more.
  bool several() const { return (low_ & (low_ - 1)) != 0 || (any_high() && size() > 1); }

  /// The set must not be empty.
  int lowest() const { return low_ != 0 ? std::countr_zero(low_) : from(kBits); }
  /// The first member after `thread`, going round. The set must not be empty.
  int next_after(int thread) const {
    const int later = from(thread + 1);
    return later != kMostLogicalThreads ? later : lowest();
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (Word rest = low_; rest != 0; rest &= rest - 1) visit(std::countr_zero(rest));
    if (!any_high()) return;
    for (int thread = from(kBits); thread != kMostLogicalThreads; thread = from(thread + 1))
      visit(thread);
  }

  friend ThreadSet operator|(const ThreadSet& a, const ThreadSet& b) {
    return combined(a, b, [](Word x, Word y) { return x | y; });
  }
  friend ThreadSet operator&(const ThreadSet& a, const ThreadSet& b) {
    return combined(a, b, [](Word x, Word y) { return x & y; });
  }
  friend ThreadSet operator-(const ThreadSet& a, const ThreadSet& b) {
    return combined(a, b, [](Word x, Word y) { return x & ~y; });
  }
  ThreadSet& operator|=(const ThreadSet& other) { return *this = *this | other; }
  friend bool operator==(const ThreadSet& a, const ThreadSet& b) {
    return combined(a, b, [](Word x, Word y) { return x ^ y; }).empty();
  }

 private:
  using Word = std::uint64_t;
  static constexpr int kBits = 64;

  static std::size_t high_word_of(int thread) { return static_cast<unsigned>(thread) / kBits - 1; }
  static Word bit_of(int thread) { return Word{1} << (static_cast<unsigned>(thread) % kBits); }

  template <class Combine>
  static ThreadSet combined(const ThreadSet& a, const ThreadSet& b, Combine combine) {
    ThreadSet set;
    set.low_ = combine(a.low_, b.low_);
    for (std::size_t i = 0; i < set.high_.size(); ++i)
      set.high_[i] = combine(a.high_[i], b.high_[i]);
    return set;
  }

  bool any_high() const {
    Word all = 0;
    for (const Word word : high_) all |= word;
    return all != 0;
  }

  /// The first member from `thread` on, or `kMostLogicalThreads`.
  int from(int thread) const {
    for (; thread < kMostLogicalThreads; thread = (thread / kBits + 1) * kBits) {
      const Word word = thread < kBits ? low_ : high_[high_word_of(thread)];
      if (const Word rest = word >> (thread % kBits); rest != 0)
        return thread + std::countr_zero(rest);
    }
    return kMostLogicalThreads;
  }

  std::array<Word, kMostLogicalThreads / kBits - 1> high_{};
  Word low_ = 0;
};

inline ThreadSet only(int thread) {
  ThreadSet set;
  set.add(thread);
  return set;
}

/// An array with an entry for each logical thread.
template <class T>
class PerThread {
 public:
  T& operator[](int thread) { return items_[static_cast<std::size_t>(thread)]; }
  const T& operator[](int thread) const { return items_[static_cast<std::size_t>(thread)]; }
  T* data() { return items_.data(); }

 private:
  std::array<T, kMostLogicalThreads> items_{};
};

}  // namespace linpoint::detail
