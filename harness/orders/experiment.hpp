// One search with some memory orders weaker than the source has them.
#pragma once

#include "harness/explore/explore.hpp"
#include "harness/trace/order_sites.hpp"

namespace linpoint::detail {

struct Experiment {
  Report report;
  /// For a failure, the weakenings that it needs: without any one of them, a rerun passes. An empty
  /// list if it needs none, and nothing if it could not be run again.
  std::optional<OrderChanges> culprits;
  bool buffered_a_load = false;  // In that failure, an atomic load returned a later store.

  // For a pass.
  std::vector<OrderSite> sites = {};                  // Those that ran beside another thread.
  std::vector<debuginfo::SourceLine> unreached = {};  // The other lines with an atomic operation.
  bool has_races = false;                             // They did no harm.
};

/// A failure is shrunk and saved with only its culprits weakened. Throws `Error` as `explore` does.
Experiment try_orders(const Definition& subject, const RunOptions& options,
                      const OrderChanges& weakened, bool load_buffering,
                      const OnProgress& on_progress);

}  // namespace linpoint::detail
