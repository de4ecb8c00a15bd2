#pragma once

#include <algorithm>

namespace linpoint::detail {

/// The limits of a proof's search, and which of them have actually left some execution out.
struct Bounds {
  /// The most *mishaps* for each thread in a run: spurious wake-ups, early timeouts and spurious
  /// CAS failures. Each thread has its own bound, since a shared one would make their steps
  /// conflict.
  static constexpr int kMostMishaps = 1;

  int rounds = 0;  // Unless 0, a spin was cut off after this many rounds.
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
