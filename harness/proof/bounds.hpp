#pragma once

#include <algorithm>

namespace linpoint::detail {

/// Which of a search's limits have left something out.
struct Bounds {
  /// Spurious wake-ups, early timeouts and spurious CAS failures, for each thread in a run. A bound
  /// that threads shared would make their steps conflict.
  static constexpr int kMostMishaps = 1;

  int rounds = 0;  // Unless 0, a spin was cut after so many.
  bool mishaps = false;
  bool unusual = false;  // A run made as many unusual choices as a schedule can have.
  bool seq_cst = false;  // A run was too long for `SeqCstOrder`.
  bool seed = false;     // The subject drew random numbers, or read the clock.

  void add(const Bounds& other) {
    rounds =
        rounds == 0 || other.rounds == 0 ? rounds + other.rounds : std::min(rounds, other.rounds);
    mishaps |= other.mishaps;
    unusual |= other.unusual;
    seq_cst |= other.seq_cst;
    seed |= other.seed;
  }
};

}  // namespace linpoint::detail
