// For a run that ignores real time, works out which calls must have begun by the time that each
// call returns. strictest_orders.hpp turns these bounds into orders of invokes and responses.
//
// In an interleaving, a call D has begun by the time that a call A returns if some step of D
// precedes some step of A. Under the memory model that does not follow, since an access may run
// after a store that it misses. There, D has begun if its invoke happens before one of these:
// - A's response;
// - an access that is coherence-ordered before one that A has seen;
// - a seq_cst event that precedes one that happens before A's response.
//
// Invariant: every run of the same execution that respects real time keeps these bounds. It may be
// bound by more than these, which a caller must allow for. A run of n accesses and c calls costs
// O(n c).
#pragma once

#include "harness/proof/reduction.hpp"
#include "harness/proof/strictest_orders.hpp"

namespace linpoint::detail {

class CallWatcher final : public Observer {
 public:
  struct Call {
    int record;
    int thread;
    Reduction::Position first;
    Reduction::Position last = 0;  // 0 until it returns.
    Time time;                     // Its thread's clock at the invoke.
    /// Where, in `views_`, its thread's view at the response starts.
    std::size_t view = 0;
    int threads = 0;  // In that view.
  };

  /// Watches the calls of the records from `first` up to `end`: at most `kMostOrderedCalls` of
  /// them.
  CallWatcher(const Run& run, const Reduction& search, int first, int end)
      : run_(run), search_(search), first_(first), end_(end) {}

  /// Call this after the search's own `begin`.
  void begin_run();
  /// The calls that have begun, in the order of their invokes. The bounds below are in the same
  /// order.
  const std::vector<Call>& calls() const { return calls_; }
  /// The bounds that hold for every run of this execution.
  void bounds_of_execution(std::vector<CallBounds>& bounds);
  /// The bounds that hold for the runs that differ from this one only in the order of steps that
  /// commute.
  void bounds_of_run(std::vector<CallBounds>& bounds) const;
  /// The schedule of one such run, in which no call overlaps more calls than it does in `order`.
  Schedule schedule_for(const CallOrder& order, const Schedule& original) const;

  bool wants_set_up() const override { return false; }
  void on_call(int thread, int record) override;
  void on_access(const ObservedAccess& seen) override;
  void on_failure(Access::Kind kind) override;
  void on_anomaly(const Anomaly& anomaly) override;

 private:
  struct Event {
    std::uintptr_t address;  // 0 for a fence.
    Reduction::Position position;
    int thread;
    std::uint32_t step;
    Time time;      // Its thread's clock just before it.
    CallSet begun;  // The invokes that happen before it.
    bool writes;
    Anomaly::Step missed = {};
    CallSet owed = 0;  // The invokes that happen before something coherence-ordered before it.
  };

  /// What is known of one address.
  struct Past {
    std::uintptr_t address = 0;
    CallSet of_all = 0;
    CallSet up_to_last_write = 0;
  };

  bool is_watching() const { return run_.modelling && search_.length() >= search_.first_new(); }
  CallSet begun_in(const Known* view) const;
  void start_bounds(std::vector<CallBounds>& bounds) const;
  void find_what_is_owed();

  const Run& run_;
  const Reduction& search_;
  int first_;
  int end_;
  std::vector<Call> calls_;
  std::vector<Event> events_;
  std::vector<Known> views_;
  std::vector<Past> pasts_;  // A hash table.
  std::vector<Time> latest_;
};

}  // namespace linpoint::detail
