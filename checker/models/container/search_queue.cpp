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
//
// With ties within threads (end_ties.hpp), a dead end can rest on how earlier operations at the
// front were ordered. The memo then keeps those choices with it, and it counts only while they
// stand.
#include "checker/models/container/search.hpp"

#include "checker/models/container/end_ties.hpp"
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
        ties_(timeline, groups.effects),
        key_(3 + back_.bits().size() + front_.bits().size()),
        seen_(key_.size()) {}

  TimelineDecision run(const Budget& budget) {
    enter(0, 0);
    for (std::uint64_t steps = 1; !front_.finished(); ++steps) {
      if (frames_.empty()) return TimelineDecision::violation({stuck_at_});
      if (steps % 256 == 0) {
        const Limit limit = budget.reached(steps, bytes());
        if (limit != Limit::none) return TimelineDecision::unknown(limit, {stuck_at_});
      }
      const Frame frame = frames_.back();
      for (; taken_.size() > frame.depth; taken_.pop_back()) undo(taken_.back());
      if (moves_.size() == frame.first_move) {
        give_up(frame);
        continue;
      }
      const Index p = moves_.back();
      moves_.pop_back();
      take(p);
      const bool holds = effect(p) == Effect::add || effect(p) == Effect::peek;
      enter(holds ? numbers_[p] : 0, std::max(frame.clock, p));
    }
    return TimelineDecision::pass(timeline_.tied() ? merged() : in_time_order());
  }

 private:
  struct Frame {
    Index depth;
    Index first_move;
    Index clock;  // The latest invoke of all that is taken.
    Index key;    // In `seen_`.
    Index first_reason;
  };
  /// A configuration leads nowhere while some choices stand. Those of one key are linked by `next`.
  struct DeadEnd {
    Index first_choice;
    Index choices;
    Index next;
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
    ties_.take(p, count(taken_));
    taken_.push_back(p);
  }
  void undo(Index p) {
    end_of(p).undo();
    ties_.undo(p);
  }

  std::size_t bytes() const {
    return seen_.bytes() + bytes_of(dead_ends_of_) + bytes_of(dead_ends_) + bytes_of(choices_);
  }

  /// If the configuration is a known dead end, adds the choices behind that to the reasons.
  bool is_dead_end(Index key) {
    for (Index i = dead_ends_of_[key]; i != kNone; i = dead_ends_[i].next) {
      const auto choices =
          std::span(choices_).subspan(dead_ends_[i].first_choice, dead_ends_[i].choices);
      if (!std::ranges::all_of(choices, [&](EndTies::Choice c) { return ties_.stands(c); }))
        continue;
      reasons_.insert(reasons_.end(), choices.begin(), choices.end());
      return true;
    }
    return false;
  }

  /// Every move of the frame has failed. Its reasons stay, as those of the frame before it. But a
  /// choice that was still open here is no reason: all its alternatives have been tried.
  void give_up(const Frame& frame) {
    const auto first = reasons_.begin() + frame.first_reason;
    const auto last = std::remove_if(
        first, reasons_.end(), [&](EndTies::Choice c) { return ties_.when(c.second) == kNone; });
    std::sort(first, last);
    reasons_.erase(std::unique(first, last), reasons_.end());
    dead_ends_.push_back({count(choices_), count(reasons_) - frame.first_reason,
                          std::exchange(dead_ends_of_[frame.key], count(dead_ends_))});
    choices_.insert(choices_.end(), reasons_.begin() + frame.first_reason, reasons_.end());
    frames_.pop_back();
  }

  /// Whether any add that is open satisfies `test`.
  template <class Test>
  bool any_open_add(Test test) const {
    for (Index add = back_.first_open(); timeline_.tied() && add != kNone;
         add = back_.next_open(add)) {
      if (test(add)) return true;
    }
    return false;
  }

  /// Whether ties let `p` go next. If an earlier choice is all that keeps it, that is a reason.
  bool may_go(Index p) {
    if (!ties_.lets_go(p)) return false;
    return effect(p) != Effect::add || !any_open_add([&](Index rival) {
             const std::optional<EndTies::Choice> choice = ties_.puts_ahead(rival, p);
             if (choice) reasons_.push_back(*choice);
             return choice.has_value();
           });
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
    const auto [key, added] = seen_.intern(key_.data());
    if (added) dead_ends_of_.push_back(kNone);
    if (is_dead_end(key)) return;
    frames_.push_back({count(taken_), count(moves_), clock, key, count(reasons_)});
    list_moves(head, harmless);
  }

  /// Linearizes the empty results and peeks that are legal now and cannot spoil a later choice.
  /// Returns the last position that is harmless in that sense. Linearizing a later one could delay
  /// an open empty result until after some add has responded, when the queue is no longer empty.
  Index take_what_fits(Index head, Index& clock) {
    Index harmless = kNone;
    for (Index p = front_.first_open(); p != kNone; p = front_.next_open(p)) {
      const bool empty = effect(p) == Effect::empty;
      const bool fits = empty ? head == 0 && std::max(clock, p) <= back_.horizon() &&
                                    ties_.lets_go(p) &&
                                    !any_open_add([&](Index add) { return ties_.is_due(add, p); })
                              : effect(p) == Effect::peek && numbers_[p] == head && p <= harmless &&
                                    !ties_.involves(p);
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
      const bool fits = head == 0 || numbers_[p] == head || effect(p) == Effect::pending_take;
      if (fits && may_go(p)) open_.push_back(p);
    }
    std::ranges::sort(open_, {}, [&](Index p) { return std::pair(timeline_.last[p], p); });
    const auto first = std::ssize(moves_);
    for (const Index p : open_) {
      const auto covers = [&](Index q) {
        if (ties_.involves(p) || ties_.involves(q)) return false;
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

  /// The same with ties, which slots cannot show. It merges the two ends' orders, always taking
  /// something that time allows and that the queue is ready for.
  Indices merged() const {
    // By position: what must be done just before it at its end, and at the other end.
    Indices same_end(timeline_.size(), kNone);
    Indices other_end(timeline_.size(), kNone);
    std::vector<bool> left_out(timeline_.size(), true);
    Index add = kNone;
    Index front = kNone;
    Index empty = kNone;
    for (const Index p : taken_) {
      left_out[p] = false;
      const bool adds = effect(p) == Effect::add;
      other_end[p] = adds ? empty : add;
      same_end[p] = std::exchange(adds ? add : front, p);
      if (effect(p) == Effect::empty) empty = p;
    }
    for (Index p = 0; p < timeline_.size(); ++p) {
      if (left_out[p] && effect(p) == Effect::add) same_end[p] = add, other_end[p] = empty;
    }
    Frontier all = Frontier::without_pending(timeline_, left_out);
    const auto done = [&](Index p) { return p == kNone || all.done(p); };
    while (!all.finished()) {
      Index p = all.first();
      while (!done(same_end[p]) || !done(other_end[p])) p = all.next(p);
      all.take(p);
    }
    return all.order();
  }

  const Timeline& timeline_;
  const ValueGroups& groups_;
  Indices numbers_;
  Frontier back_;
  Frontier front_;
  EndTies ties_;
  std::vector<std::uint64_t> key_;
  InternTable seen_;
  Indices dead_ends_of_;  // By key.
  BigVector<DeadEnd> dead_ends_;
  BigVector<EndTies::Choice> choices_;
  BigVector<EndTies::Choice> reasons_;  // Frame after frame.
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
  // A pending call can follow one of its thread that it strictly overlaps, which is no mere tie.
  for (Index p = 0; p < timeline.after.size(); ++p) {
    const Index before = timeline.after[p];
    if (before != kNone && timeline.op(before).response > timeline.op(p).invoke)
      return std::nullopt;
  }
  return QueueEnds(timeline, groups).run(budget);
}

}  // namespace linpoint::detail
