// Tells apart the states that the runs of one scenario pass through.
//
// A bug that needs five preemptions shows no new conflict on the way there. But it passes through
// states that no other run has, and a search that goes on from each state in turn gets there in
// thousands of runs, and not in millions (as in Go-Explore; Ecoffet et al., 2021).
//
// A state is what the contended places hold, and where the threads are: at which site, and after
// how many locks and successful CASes. Which thread is which does not count. It is a hash, since a
// collision only loses a lead.
#pragma once

#include "checker/base/random.hpp"
#include "harness/execution/thread_set.hpp"
#include "harness/feedback/sites.hpp"

namespace linpoint::detail {

class StateHash {
 public:
  void clear() {
    hash_ = 0;
    parts_.clear();
  }
  void move(int thread, SiteId site, std::uint32_t progress) {
    replace(static_cast<std::uint64_t>(thread), combine(site, progress));
  }
  void store(std::uintptr_t place, std::uint64_t value) { replace(place, combine(place, value)); }
  std::uint64_t value() const { return hash_; }

 private:
  /// No address is as small as a thread's number.
  void replace(std::uint64_t key, std::uint64_t part) {
    hash_ += part - std::exchange(parts_.of_key(key), part);
  }

  std::uint64_t hash_ = 0;
  NumberedValues<std::uint64_t> parts_;
};

}  // namespace linpoint::detail
