#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace linpoint::detail {

/// How many threads of one run can be alive at once.
inline constexpr int kMostLogicalThreads = 320;

/// A set of logical threads, with a bit for each.
class ThreadSet {
 public:
  /// Threads 0 to `count` - 1.
  static ThreadSet first(int count) {
    ThreadSet set;
    for (std::size_t i = 0; count > 0; ++i, count -= kBits)
      set.words_[i] = count >= kBits ? ~Word{0} : (Word{1} << count) - 1;
    return set;
  }

  bool has(int thread) const { return (words_[word_of(thread)] & bit_of(thread)) != 0; }
  void add(int thread) { words_[word_of(thread)] |= bit_of(thread); }
  void remove(int thread) { words_[word_of(thread)] &= ~bit_of(thread); }
  ThreadSet without(int thread) const {
    ThreadSet rest = *this;
    rest.remove(thread);
    return rest;
  }

  bool any() const { return (words_[0] | upper()) != 0; }
  bool empty() const { return !any(); }
  int size() const {
    int count = 0;
    for (const Word word : words_) count += word != 0 ? std::popcount(word) : 0;
    return count;
  }
  /// Whether it has two members or more.
  bool several() const { return upper() == 0 ? (words_[0] & (words_[0] - 1)) != 0 : size() > 1; }

  /// The set must not be empty.
  int lowest() const { return words_[0] != 0 ? std::countr_zero(words_[0]) : from(kBits); }
  /// The first member after `thread`, going round. The set must not be empty.
  int next_after(int thread) const {
    const int later = from(thread + 1);
    return later != kMostLogicalThreads ? later : lowest();
  }

  template <class Visit>
  void for_each(Visit visit) const {
    const std::size_t used = upper() == 0 ? 1 : kWords;
    for (std::size_t i = 0; i < used; ++i) {
      for (Word rest = words_[i]; rest != 0; rest &= rest - 1)
        visit(static_cast<int>(i) * kBits + std::countr_zero(rest));
    }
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
  static constexpr std::size_t kWords = kMostLogicalThreads / kBits;

  static std::size_t word_of(int thread) { return static_cast<unsigned>(thread) / kBits; }
  static Word bit_of(int thread) { return Word{1} << (static_cast<unsigned>(thread) % kBits); }

  template <class Combine>
  static ThreadSet combined(const ThreadSet& a, const ThreadSet& b, Combine combine) {
    ThreadSet set;
    for (std::size_t i = 0; i < kWords; ++i) set.words_[i] = combine(a.words_[i], b.words_[i]);
    return set;
  }

  Word upper() const {
    Word all = 0;
    for (std::size_t i = 1; i < kWords; ++i) all |= words_[i];
    return all;
  }

  /// The first member from `thread` on, or `kMostLogicalThreads`.
  int from(int thread) const {
    for (; thread < kMostLogicalThreads; thread = (thread / kBits + 1) * kBits) {
      if (const Word rest = words_[word_of(thread)] >> (thread % kBits); rest != 0)
        return thread + std::countr_zero(rest);
    }
    return kMostLogicalThreads;
  }

  std::array<Word, kWords> words_{};
};

inline ThreadSet only(int thread) {
  ThreadSet set;
  set.add(thread);
  return set;
}

/// Something for each logical thread.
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
