// An endless series of small scenarios. They grow slowly, and the smallest keep coming: most bugs
// need two threads and a few calls, and those give the clearest traces.
#pragma once

#include "harness/scenario/scenario.hpp"
#include "harness/scenario/sizes.hpp"

namespace linpoint::detail {

inline constexpr int kMostVariedThreads = 4;
inline constexpr int kMostVariedOps = 6;

class SmallScenarios {
 public:
  /// `threads` and `ops` are 0 where they may vary.
  SmallScenarios(const Definition& subject, const Model& model, int threads, int ops)
      : subject_(subject),
        sizes_(subject, model),
        shuffled_(model.orders_by_value()),
        threads_(threads),
        ops_(ops) {}

  /// With `may_prefill`, a few start from a long prefill.
  Scenario draw(Random& random, bool may_prefill);

 private:
  const Definition& subject_;
  Sizes sizes_;
  bool shuffled_;
  int threads_;
  int ops_;
  std::uint64_t drawn_ = 0;
};

}  // namespace linpoint::detail
