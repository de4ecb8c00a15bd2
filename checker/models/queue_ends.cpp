// A search for FIFO queues in which values repeat.
//
// The plain search goes in time order. If it guesses the order of two adds wrongly, it finds out
// only when those values reach the front, so its cost is exponential in the queue's length. This
// search follows one value at a time instead: it linearizes an add, then the peeks and the take
// that see that value, then the next add. The back of the queue (the adds) and the front
// (everything else) each have a frontier of their own, and at most one value is between them. So
// the cost is exponential only in the number of concurrent operations.
//
// Invariant: every operation linearized so far can still be given a time. For an add, that means
// that it began before any remaining operation returned. A peek or take must have begun before any
// remaining operation at the front returned. An empty result ties the two ends together: when one
// is linearized, everything linearized so far must have begun before any remaining add returned.
#include "checker/models/queue_ends.hpp"

#include "checker/search/frontier.hpp"
#include "checker/search/intern_table.hpp"

namespace linpoint::detail {
namespace {

class QueueEnds {
 public:
  QueueEnds(const Timeline& timeline, const ValueGroups& groups)
      : timeline_(timeline),
        groups_(groups),
        numbers_(groups_.numbers()),
        back_(timeline, left_out([](Effect e) { return e == Effect::add; })),
        front_(timeline, left_out([](Effect e) { return e != Effect::add && e != Effect::none; })),
        key_(3 + back_.bits().size() + front_.bits().size()),
        seen_(key_.size()) {}

  TimelineDecision run(const Budget& budget) {
    enter(0, 0);
    for (std::uint64_t steps = 1; !front_.finished(); ++steps) {
      if (frames_.empty()) return TimelineDecision::violation({stuck_at_});
      if (steps % 256 == 0) {
        const Limit limit = budget.reached(steps, seen_.bytes());
        if (limit != Limit::none) return TimelineDecision::unknown(limit, {stuck_at_});
      }
      const Frame frame = frames_.back();
      for (; taken_.size() > frame.depth; taken_.pop_back()) end_of(taken_.back()).undo();
      if (moves_.size() == frame.first_move) {
        frames_.pop_back();
        continue;
      }
      const Index p = moves_.back();
      moves_.pop_back();
      take(p);
      const bool holds = effect(p) == Effect::add || effect(p) == Effect::peek;
      enter(holds ? numbers_[p] : 0, std::max(frame.clock, p));
    }
    return TimelineDecision::pass(in_time_order());
  }

 private:
  struct Frame {
    Index depth;
    Index first_move;
    Index clock;  // The latest invoke of all that is taken.
  };

  Effect effect(Index p) const { return groups_.effects[p]; }
  Frontier& end_of(Index p) { return effect(p) == Effect::add ? back_ : front_; }

  std::vector<bool> left_out(bool (*belongs)(Effect)) const {
    std::vector<bool> flags(timeline_.size());
    for (Index p = 0; p < timeline_.size(); ++p) flags[p] = !belongs(effect(p));
    return flags;
  }

  void take(Index p) {
    end_of(p).take(p);
    taken_.push_back(p);
  }

  /// `head` is the number of the value between the two ends, or 0.
  void enter(Index head, Index clock) {
    const Index harmless = take_what_fits(head, clock);
    if (front_.finished()) return;
    if (front_.progress() >= furthest_) {
      furthest_ = front_.progress();
      stuck_at_ = front_.urgent();
    }
    key_[0] = head;
    key_[1] = back_.progress();
    key_[2] = front_.progress();
    std::ranges::copy(front_.bits(), std::ranges::copy(back_.bits(), key_.begin() + 3).out);
    if (!seen_.intern(key_.data()).added) return;
    frames_.push_back({count(taken_), count(moves_), clock});
    list_moves(head, harmless);
  }

  /// Linearizes the empty results and peeks that are legal now and cannot spoil a later choice.
  /// Returns the last position that is harmless in that sense. Linearizing a later one could delay
  /// an open empty result until after some add has responded, when the queue is no longer empty.
  Index take_what_fits(Index head, Index& clock) {
    Index harmless = kNone;
    for (Index p = front_.first_open(); p != kNone; p = front_.next_open(p)) {
      const bool empty = effect(p) == Effect::empty;
      const bool fits = empty ? head == 0 && std::max(clock, p) <= back_.horizon()
                              : effect(p) == Effect::peek && numbers_[p] == head && p <= harmless;
      if (fits) {
        take(p);
        clock = std::max(clock, p);
      } else if (empty && harmless == kNone) {
        harmless = std::max({clock, p, back_.horizon()});
      }
    }
    return harmless;
  }

  /// Appends the moves to try from here. They are tried from the end, so the first to respond goes
  /// last. A move is left out if a harmless one does the same and responds sooner. For the same
  /// reason, a pending take is left out where a completed take will do.
  void list_moves(Index head, Index harmless) {
    const Frontier& end = head == 0 ? back_ : front_;
    open_.clear();
    for (Index p = end.first_open(); p <= front_.horizon(); p = end.next_open(p)) {
      if (head == 0 || numbers_[p] == head || effect(p) == Effect::pending_take) open_.push_back(p);
    }
    std::ranges::sort(open_, {}, [&](Index p) { return std::pair(timeline_.last[p], p); });
    const auto first = std::ssize(moves_);
    for (const Index p : open_) {
      const auto covers = [&](Index q) {
        if (head == 0) return numbers_[q] == numbers_[p];
        return q <= std::max(harmless, p) && effect(q) != Effect::peek && effect(p) != Effect::peek;
      };
      if (std::none_of(moves_.begin() + first, moves_.end(), covers)) moves_.push_back(p);
    }
    std::reverse(moves_.begin() + first, moves_.end());
  }

  /// Gives each operation the earliest slot that its end allows. The adds that are left go last.
  Indices in_time_order() {
    for (Index p = 0; p < timeline_.size(); ++p) {
      const bool stays = effect(p) == Effect::add && !back_.done(p);
      if (!timeline_.pending(p) && (stays || effect(p) == Effect::none)) taken_.push_back(p);
    }
    Indices slots = iota(timeline_.size());
    Index back = 0;
    Index front = 0;
    for (const Index p : taken_) {
      if (effect(p) == Effect::none) continue;
      front = std::max(front, p);
      if (effect(p) == Effect::add) back = std::max(back, p);
      if (effect(p) == Effect::empty) back = front;
      slots[p] = effect(p) == Effect::add ? back : front;
    }
    return counting_sort(taken_, timeline_.size(), [&](Index p) { return slots[p]; });
  }

  const Timeline& timeline_;
  const ValueGroups& groups_;
  Indices numbers_;
  Frontier back_;
  Frontier front_;
  std::vector<std::uint64_t> key_;
  InternTable seen_;
  Indices taken_;
  BigVector<Frame> frames_;
  Indices moves_;  // Those not yet tried, frame after frame.
  Indices open_;
  Index furthest_ = 0;
  Index stuck_at_ = 0;
};

}  // namespace

std::optional<TimelineDecision> search_queue_ends(const ContainerModel& model,
                                                  const Timeline& timeline, const Budget& budget) {
  if (model.discipline != Discipline::fifo || model.per_producer || model.capacity)
    return std::nullopt;
  // Distinct values are the monitors' job. They get the plain search, as a second opinion.
  const ValueGroups groups(model, timeline);
  if (!groups.adds_a_value_twice()) return std::nullopt;
  const auto counts = [](Effect e) { return e >= Effect::few && e <= Effect::count; };
  if (std::ranges::any_of(groups.effects, counts)) return std::nullopt;
  if (!timeline.tied()) return QueueEnds(timeline, groups).run(budget);

  // This search ignores ties within threads, which lets more operations overlap, so it gets only a
  // small budget. A violation that it finds is real. A pass counts only if its order happens to
  // respect the ties.
  Budget trial = budget;
  trial.steps = std::min(budget.steps, 100'000 + std::uint64_t{100} * timeline.size());
  TimelineDecision decision = QueueEnds(timeline, groups).run(trial);
  if (decision.verdict == Verdict::unknown || !timeline.respects_ties(decision.order))
    return std::nullopt;
  return decision;
}

}  // namespace linpoint::detail
