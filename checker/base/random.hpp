#pragma once

#include <cstdint>
#include <initializer_list>

namespace linpoint::detail {

/// The finalizer of SplitMix64 (Steele, Lea and Flood).
constexpr std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

constexpr std::uint64_t combine(std::uint64_t hash, std::uint64_t word) {
  return scramble(hash * 0x9e3779b97f4a7c15 + word + 1);
}

/// A random number generator. Unlike the standard distributions, it gives the same numbers for a
/// seed with every compiler.
class Random {
 public:
  constexpr explicit Random(std::uint64_t seed) : state_(scramble(seed)) {}

  std::uint64_t next() { return scramble(state_ += 0x9e3779b97f4a7c15); }
  /// A number in [0, bound).
  template <class T>
  T below(T bound) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<T>(Wide{next()} * static_cast<std::uint64_t>(bound) >> 64);
  }
  /// A number in [low, high].
  template <class T>
  T between(T low, T high) {
    const std::uint64_t span = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
    // The count of all 64-bit numbers does not fit in 64 bits.
    const std::uint64_t offset = span == UINT64_MAX ? next() : below(span + 1);
    return static_cast<T>(static_cast<std::uint64_t>(low) + offset);
  }
  bool percent(int chance) { return below(100) < chance; }

  /// An index into `weights`, with a chance in proportion to its weight. Not all may be 0.
  int weighted(std::initializer_list<int> weights) {
    int total = 0;
    for (const int weight : weights) total += weight;
    int index = 0;
    for (int rest = below(total); (rest -= weights.begin()[index]) >= 0;) ++index;
    return index;
  }

 private:
  std::uint64_t state_;
};

}  // namespace linpoint::detail
