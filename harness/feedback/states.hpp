// Tells apart the states that the runs of one scenario pass through.
//
// A bug that needs five preemptions may show no new conflict on the way to it, so conflicts give
// the search no hint. But the way passes through states that no other run has reached. A search
// that goes on from each known state in turn finds the bug in thousands of runs, and not in
// millions (as in Go-Explore; Ecoffet et al., 2021).
//
// A state consists of the values at the contended places, and of where the threads are: at which
// site, and after how many locks and successful CASes. Threads are interchangeable. We keep only a
// hash of the state, since a collision merely loses a lead.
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
  /// `key` is a thread's number or an address. The two cannot clash, as no address is that small.
  void replace(std::uint64_t key, std::uint64_t part) {
    hash_ += part - std::exchange(parts_.of_key(key), part);
  }

  std::uint64_t hash_ = 0;
  NumberedValues<std::uint64_t> parts_;
};

}  // namespace linpoint::detail
