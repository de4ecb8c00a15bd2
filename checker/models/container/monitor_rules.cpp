// The solver's rules for containers: what each operation must wait for before it can be linearized.
//
// A pending take may have removed any value that no completed take returned. So if there are
// pending takes, each such value gets an extra node that stands for its removal. Linearizing that
// node uses up one pending take.
#include "checker/models/container/monitor.hpp"

#include <deque>
#include <utility>

#include "checker/base/index_set.hpp"
#include "checker/models/container/step_links.hpp"
#include "checker/search/solver.hpp"

namespace linpoint::detail {
namespace {

class ContainerRules final : public Solver::Rules {
 public:
  ContainerRules(const ContainerModel& model, const Lifetimes& lives)
      : model_(model),
        lives_(lives),
        timeline_(lives.timeline),
        links_(model, timeline_),
        effects_(timeline_.size()),
        values_(timeline_.size(), kNone),
        takes_(lives.size()),
        lines_(model.lines(timeline_)),
        ranked_(lives.size()),
        spent_(lives.pending_takes.size()) {
    for (Index p = 0; p < timeline_.size(); ++p) effects_[p] = model.effect(timeline_.call(p));
    for (Index v = 0; v < lives.size(); ++v) {
      takes_[v] = lives.values[v].take;
      if (takes_[v] == kNone && !lives.pending_takes.empty()) {
        takes_[v] = nodes();
        effects_.push_back(Effect::take);
        values_.push_back(v);
      }
      values_[add_of(v)] = v;
      if (takes_[v] != kNone) values_[takes_[v]] = v;
      for (const Index p : lives.peeks_of(v)) values_[p] = v;
    }
    for (Index node = 0; model.discipline == Discipline::deque && node < nodes(); ++node) {
      const Index p = node < timeline_.size() ? node : lives.pending_takes[0];
      backs_.push_back(model.at_back(timeline_.call(p).verb));
    }
  }

  Index nodes() const { return count(effects_); }

  std::vector<bool> needless() const {
    std::vector<bool> flags(timeline_.size());
    for (Index p = 0; p < timeline_.size(); ++p) {
      const Index v = values_[p];
      flags[p] = v == kNone || (lives_.counts.empty() && lives_.values[v].take == kNone &&
                                lives_.peeks_of(v).empty() && !links_.chained(p + 1));
    }
    return flags;
  }

  bool eager(Index p) const override {
    if (effects_[p] == Effect::add) return false;
    if (effects_[p] == Effect::empty) return size_ == 0;
    if (counts(p)) return model_.range(timeline_.call(p)).allows(size_);
    return values_[p] == kNone || model_.discipline == Discipline::bag ||
           next_to_leave(line_of(values_[p]), at_back(p)) == values_[p];
  }

  /// In a stack, prefer to push first a value that no completed take returns. If it landed on top
  /// of a value that is taken, a pending take would have to be spent on removing it.
  Index better_first(const Solver& solver, Index node) const override {
    if (model_.discipline != Discipline::lifo || spent_.empty() || effects_[node] != Effect::add)
      return kNone;
    const Index take = lives_.values[values_[node]].take;
    const Frontier& frontier = solver.frontier();
    for (Index q = frontier.first_open(); take != kNone && q != kNone; q = frontier.next_open(q)) {
      if (effects_[q] == Effect::add && lives_.values[values_[q]].take == kNone &&
          timeline_.precedes(q, take))
        return q;
    }
    return kNone;
  }

  bool blocked(Solver& solver, Index node, bool explain, Solver::Wait& wait) override {
    if (links_.any() && held_by_link(solver, node, wait)) return true;
    switch (effects_[node]) {
      case Effect::add:
        return must_follow(solver, node, wait) || no_room(node, wait);
      case Effect::take:
      case Effect::peek:
        return out_of_reach(solver, node, wait) ||
               (node >= timeline_.size() && no_pending_take(solver, node, explain, wait));
      case Effect::empty:
        for (Index line = 0; size_ != 0; ++line) {
          const Index v = next_to_leave(line, at_back(node));
          if (v != kNone) return obstructs(v, node, wait);
        }
        return false;
      case Effect::few:
      case Effect::full:
      case Effect::count:
        return miscounts(solver, node, explain, wait);
      default:
        return false;
    }
  }

  Index apply(Solver& solver, Index node) override {
    if (effects_[node] == Effect::add) put(values_[node], at_back(node));
    if (effects_[node] == Effect::take) drop(values_[node], at_back(node));
    if (node < timeline_.size()) return node;
    const Index take = usable_pending_take(solver, nullptr);
    spent_[take] = true;
    removals_.push_back({node, take});
    while (first_unspent_ < spent_.size() && spent_[first_unspent_]) ++first_unspent_;
    return lives_.pending_takes[take];
  }

  void undo(Index node) override {
    if (effects_[node] == Effect::add) drop(values_[node], at_back(node));
    if (effects_[node] == Effect::take) put(values_[node], at_back(node));
    if (node < timeline_.size()) return;
    spent_[removals_.back().take] = false;
    first_unspent_ = std::min(first_unspent_, removals_.back().take);
    removals_.pop_back();
  }

 private:
  struct Removal {
    Index node;
    Index take;
  };

  Index add_of(Index v) const { return lives_.values[v].add; }
  Index line_of(Index v) const { return model_.line_of(timeline_, add_of(v)); }

  bool counts(Index node) const {
    return effects_[node] >= Effect::few && effects_[node] <= Effect::count;
  }
  bool at_back(Index node) const {
    if (model_.discipline == Discipline::deque) return backs_[node];
    return effects_[node] == Effect::add || model_.discipline == Discipline::lifo;
  }

  void put(Index v, bool back) {
    ++size_;
    if (!model_.keeps_a_line()) return ranked_.insert(v);
    back ? lines_[line_of(v)].push_back(v) : lines_[line_of(v)].push_front(v);
  }
  void drop(Index v, bool back) {
    --size_;
    if (!model_.keeps_a_line()) return ranked_.erase(v);
    back ? lines_[line_of(v)].pop_back() : lines_[line_of(v)].pop_front();
  }
  Index next_to_leave(Index line, bool back) const {
    if (!model_.keeps_a_line()) return ranked_.previous(lives_.size());
    if (lines_[line].empty()) return kNone;
    return back ? lines_[line].back() : lines_[line].front();
  }
  template <class Visit>
  void for_each_inside(Visit visit) const {
    for (const auto& line : lines_) std::ranges::for_each(line, visit);
    if (model_.keeps_a_line()) return;
    for (Index v = ranked_.next(0); v != kNone; v = ranked_.next(v + 1)) visit(v);
  }

  bool held_by_link(const Solver& solver, Index node, Solver::Wait& wait) const {
    const Indices& order = solver.frontier().order();
    if (!order.empty() && links_.glued(order.back() + 1) && node != order.back() + 1) {
      Index first = order.back();
      while (links_.glued(first)) --first;
      wait.any_of.push_back(order.back() + 1);
      wait.because.push_back({first, node});
      return true;
    }
    if (!links_.chained(node) || solver.done(node - 1)) return false;
    wait.any_of.push_back(node - 1);
    return true;
  }

  /// Whether the container holds too few values for the step, or too many.
  bool miscounts(Solver& solver, Index node, bool explain, Solver::Wait& wait) {
    const CountRange range = model_.range(timeline_.call(node));
    if (range.allows(size_)) return false;
    if (std::cmp_less(size_, range.least)) {
      solver.wait_for_count(
          node, explain, [&](Index q) { return effects_[q] == Effect::add; },
          [&](Index q) { return effects_[q] == Effect::take; }, wait);
      if (explain) given_removals(node, wait);
      return true;
    }
    // Any `most + 1` of the values inside are too many. Those that leave last say the most.
    inside_.clear();
    for_each_inside([&](Index v) { inside_.push_back(v); });
    const auto last = inside_.begin() + range.most;
    std::ranges::nth_element(inside_, last, std::greater(), [&](Index v) { return takes_[v]; });
    for (auto v = std::make_reverse_iterator(last + 1); v != inside_.rend(); ++v)
      obstructs(*v, node, wait);
    return true;
  }

  /// Makes `node` wait for `v` to leave, since it was added before `rival`.
  bool obstructs(Index v, Index rival, Solver::Wait& wait) const {
    if (takes_[v] != kNone) wait.any_of.push_back(takes_[v]);
    wait.because.push_back({add_of(v), rival});
    return true;
  }

  bool no_room(Index add, Solver::Wait& wait) const {
    if (model_.capacity != size_) return false;
    for_each_inside([&](Index v) { obstructs(v, add, wait); });
    if (model_.discipline == Discipline::lifo) std::ranges::reverse(wait.any_of);
    return true;
  }

  /// Whether the take of `a` must precede that of `b`, or `b` stays for good.
  bool leaves_before(Index a, Index b) const {
    const Index take = lives_.values[a].take;
    if (take == kNone) return false;
    return takes_[b] == kNone ||
           (takes_[b] < timeline_.size() && timeline_.precedes(take, takes_[b]));
  }

  bool leaves_at(Index v, bool back) const {
    if (model_.discipline != Discipline::deque)
      return back == (model_.discipline == Discipline::lifo);
    return takes_[v] != kNone && backs_[takes_[v]] == back;
  }

  /// Whether another open add must go before this one, judging by the order in which their two
  /// values are later taken. If so, `wait` names that add.
  bool must_follow(const Solver& solver, Index add, Solver::Wait& wait) const {
    if (!model_.keeps_a_line()) return false;
    const Index v = values_[add];
    const bool end = at_back(add);
    const Frontier& frontier = solver.frontier();
    for (Index q = frontier.first_open(); q != kNone; q = frontier.next_open(q)) {
      if (effects_[q] != Effect::add || q == add || line_of(values_[q]) != line_of(v)) continue;
      if (at_back(q) != end) continue;
      const Index other = values_[q];
      if ((leaves_at(other, !end) && leaves_before(other, v)) ||
          (leaves_at(v, end) && leaves_before(v, other) && timeline_.precedes(q, takes_[v]))) {
        wait.any_of.push_back(q);
        return true;
      }
    }
    return false;
  }

  bool out_of_reach(const Solver& solver, Index node, Solver::Wait& wait) const {
    const Index v = values_[node];
    if (!solver.done(add_of(v))) {
      wait.any_of.push_back(add_of(v));
      return true;
    }
    if (model_.discipline == Discipline::bag) return false;
    const bool end = at_back(node);
    if (const Index ahead = next_to_leave(line_of(v), end); ahead != v) {
      if (!model_.keeps_a_line()) return obstructs(ahead, node, wait);
      // A value that came in at the far end is in the way because it came first, as in a queue.
      if (at_back(add_of(ahead)) != end) return obstructs(ahead, add_of(v), wait);
      if (at_back(add_of(v)) == end) wait.because.push_back({add_of(v), add_of(ahead)});
      return obstructs(ahead, node, wait);
    }
    if (effects_[node] == Effect::peek) return false;
    const std::span<const Index> peeks = lives_.peeks_of(v);
    const auto open =
        std::find_if(peeks.rbegin(), peeks.rend(), [&](Index p) { return !solver.done(p); });
    if (open != peeks.rend()) wait.any_of.push_back(*open);
    return open != peeks.rend();
  }

  /// An unspent pending take that may go now, or kNone after listing what holds them back.
  Index usable_pending_take(const Solver& solver, std::vector<Index>* held_by) const {
    for (Index i = first_unspent_; i < spent_.size(); ++i) {
      if (spent_[i]) continue;
      const Index before = solver.predecessor(lives_.pending_takes[i]);
      if (before == kNone) return i;
      if (held_by != nullptr) held_by->push_back(before);
      if (lives_.pending_takes[i] > solver.frontier().horizon()) break;
    }
    return kNone;
  }

  bool no_pending_take(const Solver& solver, Index node, bool explain, Solver::Wait& wait) const {
    if (usable_pending_take(solver, &wait.any_of) != kNone) {
      wait.any_of.clear();
      return false;
    }
    if (explain) given_removals(node, wait);
    return true;
  }

  void given_removals(Index node, Solver::Wait& wait) const {
    for (const Removal& removal : removals_) wait.because.push_back({removal.node, node});
  }

  const ContainerModel& model_;
  const Lifetimes& lives_;
  const Timeline& timeline_;
  StepLinks links_;
  BigVector<Effect> effects_;  // By node.
  std::vector<bool> backs_;    // By node, in a deque: whether it acts on the back.
  Indices values_;             // By node.
  Indices takes_;              // Each value's node, or kNone if it stays.
  std::size_t size_ = 0;
  std::vector<std::deque<Index>> lines_;  // The values, from front to back.
  IndexSet ranked_;                       // Those of a priority queue or a bag.
  std::vector<Index> inside_;             // Scratch space.
  std::vector<bool> spent_;
  Index first_unspent_ = 0;
  std::vector<Removal> removals_;
};

}  // namespace

std::optional<TimelineDecision> solve_container(const ContainerModel& model, const Lifetimes& lives,
                                                const Budget& budget) {
  const auto end_of = [&](Index p) { return model.at_back(lives.timeline.call(p).verb); };
  const auto other_end = [&](Index p) { return end_of(p) != end_of(lives.pending_takes[0]); };
  const auto untaken = [](const Lifetime& life) { return life.take == kNone; };
  if (std::ranges::any_of(lives.pending_takes, other_end) &&
      std::ranges::any_of(lives.values, untaken))
    return std::nullopt;
  ContainerRules rules(model, lives);
  return Solver(lives.timeline, rules.nodes(), rules.needless(), rules).run(budget);
}

}  // namespace linpoint::detail
