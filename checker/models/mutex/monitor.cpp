// The monitor for a lock with readers, or with tries that may fail for no reason.
//
// It goes through the operations in order of response, and linearizes an acquire or a release as
// late as it can: when it responds, or when an acquire that responds needs the lock. Of open calls
// that do the same, it picks the first to respond. A failed try is linearized as soon as the lock
// is held in a conflicting way. If that has not happened when the try responds, an open acquire is
// linearized early.
//
// A pass comes with an order, so it is always right. A failure is final if the history is
// *orderly*: at no time have more releases begun than acquires of their kind have returned. That
// holds whenever each thread releases only what it holds. An acquire that is linearized early then
// cannot be released before it responds. So conflicting holds come in the order of their responses,
// and the monitor has no real choice to make. The cost is O(n log t) for t threads.
//
// Coarse stamps can make a history look disorderly. Counting its calls still refutes most broken
// histories, and the rest go to the search.
#include <array>
#include <queue>

#include "checker/models/mutex/model.hpp"

namespace linpoint::detail {
namespace {

class LockSweep {
  using Kind = LockStep::Kind;

 public:
  LockSweep(const MutexModel& model, const Timeline& timeline)
      : timeline_(timeline),
        by_deadline_(timeline.by_deadline()),
        steps_(timeline.size()),
        done_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) steps_[p] = model.step(timeline.call(p));
  }

  TimelineDecision run() {
    Index opened = 0;
    for (const Index urgent : by_deadline_) {
      for (; opened <= timeline_.last[urgent]; ++opened) open(opened);
      while (!done_[urgent]) {
        if (!advance(steps_[urgent])) return TimelineDecision::violation({urgent});
      }
    }
    return TimelineDecision::pass(std::move(order_));
  }

  bool orderly() const {
    std::array<Index, 2> held{};
    std::size_t responded = 0;
    for (Index p = 0; p < timeline_.size(); ++p) {
      for (; responded < by_deadline_.size() && timeline_.last[by_deadline_[responded]] < p;
           ++responded) {
        const LockStep step = steps_[by_deadline_[responded]];
        if (step.kind == Kind::acquire) ++held[side(step.shared)];
      }
      if (steps_[p].kind == Kind::release && held[side(steps_[p].shared)]-- == 0) return false;
    }
    return true;
  }

  /// An operation that the numbers of calls alone rule out, or kNone. This needs no orderly
  /// history.
  Index contradiction() const {
    std::array<std::int64_t, 2> surely_held{};  // Acquires that returned, less releases that began.
    std::array<std::int64_t, 2> begun{};        // Acquires that began.
    std::array<std::int64_t, 2> released{};     // Releases that returned.
    BigVector<std::array<std::int64_t, 2>> released_before(timeline_.size());
    Index opened = 0;
    for (const Index p : by_deadline_) {
      for (; opened <= timeline_.last[p]; ++opened) {
        const auto [kind, shared] = steps_[opened];
        if (kind == Kind::acquire) ++begun[side(shared)];
        if (kind == Kind::release) --surely_held[side(shared)];
        released_before[opened] = released;
      }
      const auto [kind, shared] = steps_[p];
      if (kind == Kind::acquire) ++surely_held[side(shared)];
      if (kind == Kind::release) ++released[side(shared)];
      if (surely_held[0] > (surely_held[1] > 0 ? 0 : 1)) return p;
      const auto may_have_met = [&](std::size_t s) { return begun[s] > released_before[p][s]; };
      if (kind == Kind::refused && !may_have_met(0) && (shared || !may_have_met(1))) return p;
    }
    return kNone;
  }

 private:
  using Deadline = std::uint64_t;  // Last slot, then position.
  using OpenCalls = std::priority_queue<Deadline, std::vector<Deadline>, std::greater<>>;

  static std::size_t side(bool shared) { return shared ? 1 : 0; }
  Deadline deadline(Index p) const { return Deadline{timeline_.last[p]} << 32 | p; }
  bool held_against(bool shared) const { return holders_[0] != 0 || (!shared && holders_[1] != 0); }

  void open(Index p) {
    const auto [kind, shared] = steps_[p];
    if (kind == Kind::acquire) {
      acquires_[side(shared)].push(deadline(p));
    } else if (kind == Kind::release) {
      releases_[side(shared)].push(deadline(p));
    } else if (kind == Kind::excused || held_against(shared)) {
      take(p);
    } else {
      tries_[side(shared)].push_back(p);
    }
  }

  /// Takes a step towards an operation that responds now. False if there is none.
  bool advance(LockStep urgent) {
    if (urgent.kind == Kind::acquire) return acquire(urgent.shared);
    if (urgent.kind == Kind::release)
      return holders_[side(urgent.shared)] != 0 ? release(urgent.shared) : acquire(urgent.shared);
    // A writer serves every try, so it is the better choice.
    return (may_go_early(false) && acquire(false)) ||
           (!urgent.shared && may_go_early(true) && acquire(true));
  }

  /// Whether an acquire of this kind is open, and responds before any that conflicts with it.
  bool may_go_early(bool shared) {
    if (acquires_[side(shared)].empty()) return false;
    std::size_t& next = next_rival_[side(shared)];
    const auto rival = [&](Index p) {
      return !done_[p] && steps_[p].kind == Kind::acquire && !(shared && steps_[p].shared);
    };
    while (next < by_deadline_.size() && !rival(by_deadline_[next])) ++next;
    return next == by_deadline_.size() ||
           acquires_[side(shared)].top() <= deadline(by_deadline_[next]);
  }

  bool acquire(bool shared) {
    if (acquires_[side(shared)].empty()) return false;
    while (held_against(shared)) {
      if (!release(holders_[0] == 0)) return false;
    }
    take_first(acquires_[side(shared)]);
    ++holders_[side(shared)];
    for (const bool tried_shared : {false, true}) {
      if (!held_against(tried_shared)) continue;
      for (const Index p : tries_[side(tried_shared)]) take(p);
      tries_[side(tried_shared)].clear();
    }
    return true;
  }

  bool release(bool shared) {
    if (releases_[side(shared)].empty()) return false;
    take_first(releases_[side(shared)]);
    --holders_[side(shared)];
    return true;
  }

  void take_first(OpenCalls& calls) {
    take(static_cast<Index>(calls.top()));
    calls.pop();
  }
  void take(Index p) {
    done_[p] = true;
    order_.push_back(p);
  }

  const Timeline& timeline_;
  Indices by_deadline_;
  BigVector<LockStep> steps_;
  std::vector<bool> done_;
  Indices order_;
  // Each of these is for the writers, then for the readers.
  std::array<Index, 2> holders_{};
  std::array<OpenCalls, 2> acquires_;
  std::array<OpenCalls, 2> releases_;
  std::array<Indices, 2> tries_;             // Open and failed, with no reason so far.
  std::array<std::size_t, 2> next_rival_{};  // In by_deadline_.
};

}  // namespace

std::optional<TimelineDecision> MutexModel::monitor(const Timeline& timeline,
                                                    const Budget& budget) const {
  if (auto decision = ToggleModel::monitor(timeline, budget)) return decision;
  for (Index p = 1; p < timeline.size(); ++p) {
    if (timeline.op(p).args != timeline.op(0).args) return std::nullopt;
  }
  LockSweep sweep(*this, timeline);
  TimelineDecision decision = sweep.run();
  const bool final = decision.verdict == Verdict::violation
                         ? sweep.orderly()
                         : timeline.respects_ties(decision.order);
  if (final) return decision;
  const Index culprit = sweep.contradiction();
  return culprit != kNone ? std::optional(TimelineDecision::violation({culprit})) : std::nullopt;
}

}  // namespace linpoint::detail
