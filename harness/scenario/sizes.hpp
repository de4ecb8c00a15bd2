// Keeps the rounds that the harness chooses small enough for the checker to decide.
//
// One undecided round makes the whole run undecided, so by default a correct subject must never get
// one. The cost of earlier rounds is no guide. Most rounds are nearly sequential and cheap, but
// then a thread is preempted inside a lock, and every other thread's call is open at once. So the
// limits are set by the worst case.
#pragma once

#include "harness/subject/definition.hpp"

namespace linpoint::detail {

/// The most threads whose open operations the search can try in every order.
inline constexpr int kMostWidth = 8;

/// What the time of a check can be exponential in.
enum class Hardness : std::uint8_t {
  none,
  width,   // The operations that are open at once: their many orders lead to few states.
  length,  // All operations that overlap another: the state may remember every order.
};

class Sizes {
 public:
  explicit Sizes(const Model& model);
  /// Some calls and contracts make a model harder.
  Sizes(const Definition& subject, const Model& model);

  /// The most threads up to `wanted`, for rounds of `ops` operations each. Two are always allowed.
  int threads(int wanted, int ops) const;
  /// The most operations up to `wanted`, for each of `threads`. One is always allowed.
  int ops(int wanted, int threads) const;
  bool unlimited() const { return hardness_ == Hardness::none; }
  /// Whether only a few calls may overlap another in a whole round.
  bool needs_short_rounds() const { return hardness_ == Hardness::length; }

 private:
  bool short_enough(int threads, int ops) const;

  Hardness hardness_;
};

}  // namespace linpoint::detail
