#include "checker/search/sweep.hpp"

#include <algorithm>
#include <tuple>

#include "checker/search/open_actions.hpp"
#include "checker/search/trails.hpp"
#include "checker/search/untied.hpp"

namespace linpoint::detail {
namespace {

constexpr Index kWidestUntied = 32;

/// It takes no notice of ties.
class Sweep {
 public:
  Sweep(const Timeline& timeline, const Actions& actions, Index width)
      : timeline_(timeline), actions_(actions), width_(width), open_(timeline, actions) {}

  TimelineDecision run(const Budget& budget) {
    Index opened = 0;
    for (const Index p : timeline_.by_deadline()) {
      for (; opened <= timeline_.last[p]; ++opened) {
        if (!admit(opened)) return TimelineDecision::unknown(Limit::none, {p});
      }
      if (open_.bit_of(p) == kNone) continue;
      respond(p);
      if (beam_.empty()) {
        return exact_ ? TimelineDecision::violation({p})
                      : TimelineDecision::unknown(Limit::steps, {p});
      }
      if (work_ < 4096) continue;
      work_ = 0;
      const Limit limit = budget.reached(0, open_.bytes() + trails_.bytes() + bytes_of(found_));
      if (limit != Limit::none) return TimelineDecision::unknown(limit, {p});
    }
    return TimelineDecision::pass(trails_.order(beam_[0].trail, timeline_, actions_));
  }

 private:
  struct Configuration {
    OpenSet done = 0;  // The open operations that are placed.
    Index value = 0;
    Index covered = 0;  // The positions below this began before the present block did.
    Index trail = Trails::kEmpty;
    Index spent = 0;  // In `spent_`.
    Index cost = 0;   // How many pending stores are placed.
    int rank = 0;     // Among those of one cost, the lowest is the most promising.
  };
  /// The block that a store joins: the present one, a new one after it, or a hidden one.
  enum class Block : std::uint8_t { present, next, hidden };
  struct Placed {
    Index position;
    Index effect;
    Index value_before;
    bool idle;  // Pending, and no reader gained from it. Only an update after it can justify it.
  };

  bool admit(Index p) {
    if (!open_.open(p)) return false;
    if (open_.bit_of(p) == kNone || actions_.of[p].stored) return true;
    const OpenSet mask = mask_at(open_.bit_of(p));
    for (Configuration& c : beam_) c.done |= open_.passing(c.value) & mask;
    return true;
  }

  /// Replaces the beam by its successors in which `p` is placed, and closes `p`.
  void respond(Index p) {
    urgent_ = p;
    urgent_mask_ = mask_at(open_.bit_of(p));
    work_ += beam_.size();
    if (!std::ranges::all_of(beam_, [&](const Configuration& c) { return served(c); })) advance();
    for (Configuration& c : beam_) c.done &= ~urgent_mask_;
    open_.close(p);
    if (trails_.overgrown() && !beam_.empty()) tidy();
  }

  bool served(const Configuration& c) const { return (c.done & urgent_mask_) != 0; }

  /// Finds successors in order of cost. A narrow sweep stops soon after the cheapest.
  void advance() {
    const std::vector<Configuration> before = std::exchange(beam_, {});
    const Index slack = static_cast<Index>(std::bit_width(width_ / 32));
    fuel_ = kFuel * width_;
    Index last_cost = kNone;
    for (Index cost = before[0].cost;; ++cost) {
      found_.clear();
      costlier_ = false;
      for (const Configuration& c : before) {
        if (c.cost <= cost) {
          expand(c, cost - c.cost);
        } else {
          costlier_ = true;
        }
      }
      keep_best();
      if (!costlier_) break;
      if (!beam_.empty()) last_cost = beam_[0].cost + slack;
      if (cost >= last_cost || beam_.size() == width_ || fuel_ == 0) {
        exact_ = false;
        break;
      }
    }
    work_ += kFuel * width_ - fuel_;
  }

  /// Finds the successors of `c` that place exactly `spend` pending stores.
  void expand(const Configuration& c, Index spend) {
    origin_ = &c;
    extend(c, Block::present, spend);
    if (!served(c) && urgent_ < c.covered) begin_block(c, Block::hidden, spend);
  }

  void extend(const Configuration& c, Block block, Index spend) {
    const bool may_end = path_.empty() || !path_.back().idle;
    if (served(c)) {
      if (spend == 0 && may_end) record(c, block);
      // A hidden block cannot be added to later.
      if (block != Block::hidden) return;
    }
    try_completed(c, block, spend, open_.passing(c.value) & open_.updates());
    open_.for_each_pending_update(c.value, [&](Index id) { try_pending(c, block, spend, id); });
    if (block == Block::present && may_end) {
      Configuration next = c;
      next.covered = timeline_.last[urgent_] + 1;
      begin_block(next, Block::next, spend);
    }
  }

  void begin_block(const Configuration& c, Block block, Index spend) {
    if ((open_.writes() & urgent_mask_) != 0) return try_completed(c, block, spend, urgent_mask_);
    try_completed(c, block, spend, open_.writes());
    open_.for_each_pending_write([&](Index id) { try_pending(c, block, spend, id); });
  }

  void try_completed(const Configuration& c, Block block, Index spend, OpenSet set) {
    for (set &= ~c.done; set != 0; set &= set - 1) {
      const Index bit = first_bit(set);
      const Index p = open_.occupant_at(bit).position;
      const Index effect = open_.occupant_at(bit).effect;
      if ((block == Block::hidden && p >= c.covered) || has_better_twin(c, block, p, effect))
        continue;
      Configuration next = c;
      next.done |= mask_at(bit);
      place(next, block, spend, p, effect);
    }
  }

  void try_pending(const Configuration& c, Block block, Index spend, Index id) {
    if (spend == 0 && costlier_) return;
    const OpenActions::Effect& effect = open_.effect(id);
    const std::size_t used = times_spent(c, id);
    if (used == effect.pending.size() || (!effect.blind && returns_idly(c, effect.stored))) return;
    const Index p = effect.pending[used];
    if (block == Block::hidden && p >= c.covered) {
      // The present block may hold an earlier pending store of this effect, and could have used
      // this one instead.
      if (used > 0 && !effect.blind) exact_ = false;
      return;
    }
    if (has_better_twin(c, block, p, id)) return;
    if (spend == 0) {
      costlier_ = true;
    } else {
      place(c, block, spend - 1, p, id);
    }
  }

  std::size_t times_spent(const Configuration& c, Index effect) const {
    const auto on_path = std::ranges::count_if(path_, [&](const Placed& placed) {
      return placed.effect == effect && timeline_.pending(placed.position);
    });
    const auto [first, last] =
        std::equal_range(spent_[c.spent].begin(), spent_[c.spent].end(), effect);
    return (effect < spent_by_all_.size() ? spent_by_all_[effect] : 0) +
           static_cast<std::size_t>(last - first + on_path);
  }

  /// Whether a pending update to `value` would only close a loop of idle updates.
  bool returns_idly(const Configuration& c, Index value) const {
    for (auto placed = path_.rbegin(); placed != path_.rend() && placed->idle; ++placed) {
      if (open_.effect(placed->effect).blind) break;
      if (placed->value_before == value) return true;
    }
    return value == c.value;
  }

  /// Whether another store does the same as `p`, and `p` can go wherever that one could later.
  bool has_better_twin(const Configuration& c, Block block, Index p, Index effect) const {
    for (OpenSet twins = open_.effect(effect).open & ~c.done; twins != 0; twins &= twins - 1) {
      const Index q = open_.occupant_at(first_bit(twins)).position;
      if (std::pair(timeline_.last[q], q) >= std::pair(timeline_.last[p], p)) continue;
      if (block == Block::hidden ? q < c.covered : q >= c.covered || p < c.covered) return true;
    }
    return false;
  }

  void place(Configuration c, Block block, Index spend, Index p, Index effect) {
    if (fuel_ == 0 || path_.size() == kLongestPath) {
      exact_ = false;
      return;
    }
    --fuel_;
    const Index value_before = std::exchange(c.value, open_.effect(effect).stored);
    const OpenSet done_before = c.done;
    OpenSet readers = open_.passing(c.value) & open_.readers() & ~c.done;
    for (; readers != 0; readers &= readers - 1) {
      const Index bit = first_bit(readers);
      if (block != Block::hidden || open_.occupant_at(bit).position < c.covered)
        c.done |= mask_at(bit);
    }
    path_.push_back({p, effect, value_before, timeline_.pending(p) && c.done == done_before});
    extend(c, block, spend);
    path_.pop_back();
  }

  void record(Configuration c, Block block) {
    const bool hidden = block == Block::hidden;
    if (hidden) c.value = origin_->value;
    for (const Placed& placed : path_) {
      const Index slot = hidden ? Trails::kHidden : timeline_.last[urgent_];
      c.trail = trails_.extended(c.trail, placed.position, slot);
      if (!timeline_.pending(placed.position)) continue;
      std::vector<Index> spent = spent_[c.spent];
      spent.insert(std::ranges::upper_bound(spent, placed.effect), placed.effect);
      c.spent = count(spent_);
      spent_.push_back(std::move(spent));
      ++c.cost;
    }
    const OpenSet done = c.done & ~urgent_mask_;
    c.rank = count_bits(done & open_.writes()) - 2 * count_bits(done & ~open_.writes());
    found_.push_back(c);
  }

  /// Whether `a` can do all that `b` can. A write that only `b` has placed is covered in `a`, so
  /// `a` can hide it.
  bool dominates(const Configuration& a, const Configuration& b) const {
    if (a.value != b.value || a.covered < b.covered) return false;
    const OpenSet lacks = b.done & ~a.done & ~open_.writes();
    const OpenSet wasted = a.done & ~b.done & ~open_.readers();
    return (lacks | wasted) == 0 &&
           (a.spent == b.spent || std::ranges::includes(spent_[b.spent], spent_[a.spent]));
  }

  void keep_best() {
    std::ranges::sort(found_, [](const Configuration& a, const Configuration& b) {
      return std::tie(a.rank, b.covered, a.trail) < std::tie(b.rank, a.covered, b.trail);
    });
    for (const Configuration& c : found_) {
      if (std::ranges::any_of(beam_, [&](const Configuration& kept) { return dominates(kept, c); }))
        continue;
      if (beam_.size() == width_) {
        exact_ = false;
        return;
      }
      beam_.push_back(c);
    }
  }

  /// Frees what only dropped configurations used, and shortens the lists in `spent_`.
  void tidy() {
    std::vector<Index> trails;
    std::vector<Index> common = spent_[beam_[0].spent];
    for (const Configuration& c : beam_) {
      trails.push_back(c.trail);
      std::vector<Index> both;
      std::ranges::set_intersection(common, spent_[c.spent], std::back_inserter(both));
      common = std::move(both);
    }
    trails_.keep_only(trails);
    spent_by_all_.resize(open_.effects());
    for (const Index effect : common) ++spent_by_all_[effect];
    std::vector<std::vector<Index>> spent(beam_.size());
    for (Index i = 0; i < beam_.size(); ++i) {
      std::ranges::set_difference(spent_[beam_[i].spent], common, std::back_inserter(spent[i]));
      beam_[i].spent = i;
      beam_[i].trail = trails[i];
    }
    spent_ = std::move(spent);
  }

  // How many stores one response may try, for each unit of width, and how many in a row.
  static constexpr std::size_t kFuel = 256;
  static constexpr std::size_t kLongestPath = 256;

  const Timeline& timeline_;
  const Actions& actions_;
  Index width_;
  OpenActions open_;
  Trails trails_;
  std::vector<Configuration> beam_{1};  // The cheapest first.
  // The effects of the pending stores that are placed: sorted lists, and counts that add to each.
  std::vector<std::vector<Index>> spent_{1};
  std::vector<Index> spent_by_all_;
  bool exact_ = true;
  std::size_t work_ = 0;  // Since the budget was last looked at.

  // The search for one response's successors.
  Index urgent_ = 0;
  OpenSet urgent_mask_ = 0;
  const Configuration* origin_ = nullptr;
  std::vector<Placed> path_;
  BigVector<Configuration> found_;
  bool costlier_ = false;  // There may be successors that cost more than those found.
  std::size_t fuel_ = 0;
};

}  // namespace

TimelineDecision sweep(const Timeline& timeline, const Actions& actions, Index width,
                       const Budget& budget) {
  TimelineDecision decision = Sweep(timeline, actions, width).run(budget);
  if (decision.verdict != Verdict::linearizable || timeline.respects_ties(decision.order))
    return decision;

  const Untied untied(timeline);
  Actions moved = actions;
  for (Index p = 0; p < timeline.size(); ++p) moved.of[p] = actions.of[untied.origin(p)];
  decision = Sweep(untied.timeline(), moved, width).run(budget);
  if (decision.verdict != Verdict::linearizable) {
    // Under a coarse clock the stricter timeline is seldom legal, so the search takes over.
    const bool hopeless = decision.limit == Limit::steps && width >= kWidestUntied;
    return TimelineDecision::unknown(hopeless ? Limit::none : decision.limit);
  }
  for (Index& p : decision.order) p = untied.origin(p);
  return decision;
}

}  // namespace linpoint::detail
