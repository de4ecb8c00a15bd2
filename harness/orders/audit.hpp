// Finds out which of a subject's memory orders are needed, by running it with weaker ones.
//
// The sites take turns. Each is weakened by one step, on top of all the weakenings that have passed
// so far, until a search fails. Reruns then tell which weakenings that failure needs. If it needs
// just one, the original order at that site is needed, even if an earlier search had let the
// weakening pass. If it needs several, the latest is withdrawn and is tried by itself.
//
// Invariant: the weakenings that we suggest to the user, or *offer*, are exactly those of the last
// two searches, both of which passed. The second of those is exhaustive. The cost is one full
// search for each step that passes; searches that fail mostly end early.
#pragma once

#include <functional>
#include <optional>

#include "harness/orders/experiment.hpp"

namespace linpoint::detail {

struct SiteVerdict {
  enum Status : std::uint8_t { needed, no_failure_found, undecided, relaxed };
  struct Failure {
    Order order;  // That the site had.
    Explanation explanation;
    std::string saved;
    OrderChanges together_with;  // The other weakenings that it needs.
  };

  OrderSite site;
  Status status = undecided;
  /// The weakest order under which no failure was found, and the schedules that ran with it.
  std::optional<Order> weaker = {};
  std::uint64_t schedules = 0;
  /// False if that order passed only by itself, and fails with others that are on offer.
  bool offered = false;
  std::vector<Failure> failures = {};
};

struct Audit {
  /// The search with the orders as they are. Nothing else is filled in unless it passed.
  Report baseline;
  std::vector<SiteVerdict> sites = {};  // By file and line.
  std::vector<debuginfo::SourceLine> unreached = {};
  /// What the last search covered, with all the weakenings on offer. Empty if there are none.
  std::string coverage = {};
  /// What the exhaustive search after it covered. Empty if that completed nothing.
  std::string proof = {};
  bool strict = false;          // Any data race counted as a failure.
  bool load_buffering = false;  // A relaxed load could return a store that ran later.
  double seconds = 0;

  OrderChanges offered() const;
};

struct AuditOptions {
  RunOptions run;              // Its time and schedules are for each step.
  double confirm_seconds = 0;  // For all the weakenings together; 0 for four times as long.
  std::function<void(const std::string&)> show_progress = {};
};

/// Throws `Error` for a subject or options that cannot be run.
Audit audit_orders(const Definition& subject, const AuditOptions& options);

}  // namespace linpoint::detail
