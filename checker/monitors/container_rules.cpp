// The solver's rules for containers: what each operation must wait for before it can be linearized.
//
// A pending take may have removed any value that no completed take returned. So if there are
// pending takes, each such value gets an extra node that stands for its removal. Linearizing that
// node uses up one pending take.
#include "checker/monitors/container_rules.hpp"

#include <deque>

#include "checker/base/index_set.hpp"
#include "checker/monitors/solver.hpp"

namespace linpoint::detail {
namespace {

class ContainerRules final : public Solver::Rules {
 public:
  ContainerRules(const ContainerModel& model, const Lifetimes& lives)
      : model_(model),
        lives_(lives),
        timeline_(lives.timeline),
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
  }

  Index nodes() const { return count(effects_); }

  std::vector<bool> needless() const {
    std::vector<bool> flags(timeline_.size());
    for (Index p = 0; p < timeline_.size(); ++p) {
      const Index v = values_[p];
      flags[p] = v == kNone || (lives_.refusals.empty() && lives_.values[v].take == kNone &&
                                lives_.peeks_of(v).empty());
    }
    return flags;
  }

  bool eager(Index p) const override {
    if (effects_[p] == Effect::add) return false;
    if (effects_[p] == Effect::empty) return size_ == 0;
    if (effects_[p] == Effect::full) return model_.capacity == size_;
    return values_[p] == kNone || next_to_leave(line_of(values_[p])) == values_[p];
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
    switch (effects_[node]) {
      case Effect::add:
        return must_follow(solver, node, wait) || no_room(node, wait);
      case Effect::take:
      case Effect::peek:
        return out_of_reach(solver, node, wait) ||
               (node >= timeline_.size() && no_pending_take(solver, node, explain, wait));
      case Effect::empty:
        for (Index line = 0; size_ != 0; ++line) {
          if (next_to_leave(line) != kNone) return obstructs(next_to_leave(line), node, wait);
        }
        return false;
      case Effect::full:
        if (model_.capacity == size_) return false;
        solver.wait_for_count(
            node, explain, [&](Index q) { return effects_[q] == Effect::add; },
            [&](Index q) { return effects_[q] == Effect::take; }, wait);
        if (explain) given_removals(node, wait);
        return true;
      default:
        return false;
    }
  }

  Index apply(Solver& solver, Index node) override {
    if (effects_[node] == Effect::add) put(values_[node], true);
    if (effects_[node] == Effect::take) drop(values_[node], model_.discipline == Discipline::lifo);
    if (node < timeline_.size()) return node;
    const Index take = usable_pending_take(solver, nullptr);
    spent_[take] = true;
    removals_.push_back({node, take});
    while (first_unspent_ < spent_.size() && spent_[first_unspent_]) ++first_unspent_;
    return lives_.pending_takes[take];
  }

  void undo(Index node) override {
    if (effects_[node] == Effect::add) drop(values_[node], true);
    if (effects_[node] == Effect::take) put(values_[node], model_.discipline == Discipline::lifo);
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

  void put(Index v, bool at_back) {
    ++size_;
    if (model_.discipline == Discipline::priority) return ranked_.insert(v);
    at_back ? lines_[line_of(v)].push_back(v) : lines_[line_of(v)].push_front(v);
  }
  void drop(Index v, bool at_back) {
    --size_;
    if (model_.discipline == Discipline::priority) return ranked_.erase(v);
    at_back ? lines_[line_of(v)].pop_back() : lines_[line_of(v)].pop_front();
  }
  Index next_to_leave(Index line) const {
    if (model_.discipline == Discipline::priority) return ranked_.previous(lives_.size());
    if (lines_[line].empty()) return kNone;
    return model_.discipline == Discipline::fifo ? lines_[line].front() : lines_[line].back();
  }

  /// Makes `node` wait for `v` to leave, since it was added before `rival`.
  bool obstructs(Index v, Index rival, Solver::Wait& wait) const {
    if (takes_[v] != kNone) wait.any_of.push_back(takes_[v]);
    wait.because.push_back({add_of(v), rival});
    return true;
  }

  bool no_room(Index add, Solver::Wait& wait) const {
    if (model_.capacity != size_) return false;
    for (const auto& line : lines_) {
      for (const Index v : line) obstructs(v, add, wait);
    }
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

  /// Whether another open add must go before this one, judging by the order in which their two
  /// values are later taken. If so, `wait` names that add.
  bool must_follow(const Solver& solver, Index add, Solver::Wait& wait) const {
    if (model_.discipline == Discipline::priority) return false;
    const Index v = values_[add];
    const Frontier& frontier = solver.frontier();
    for (Index q = frontier.first_open(); q != kNone; q = frontier.next_open(q)) {
      if (effects_[q] != Effect::add || q == add || line_of(values_[q]) != line_of(v)) continue;
      if (model_.discipline == Discipline::fifo
              ? leaves_before(values_[q], v)
              : leaves_before(v, values_[q]) && timeline_.precedes(q, takes_[v])) {
        wait.any_of.push_back(q);
        return true;
      }
    }
    return false;
  }

  bool out_of_reach(const Solver& solver, Index node, Solver::Wait& wait) const {
    const Index v = values_[node];
    if (!solver.done(add_of(v))) return wait.any_of.push_back(add_of(v)), true;
    if (const Index ahead = next_to_leave(line_of(v)); ahead != v) {
      if (model_.discipline == Discipline::lifo) wait.because.push_back({add_of(v), add_of(ahead)});
      return obstructs(ahead, model_.discipline == Discipline::fifo ? add_of(v) : node, wait);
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
    if (usable_pending_take(solver, &wait.any_of) != kNone) return wait.any_of.clear(), false;
    if (explain) given_removals(node, wait);
    return true;
  }

  void given_removals(Index node, Solver::Wait& wait) const {
    for (const Removal& removal : removals_) wait.because.push_back({removal.node, node});
  }

  const ContainerModel& model_;
  const Lifetimes& lives_;
  const Timeline& timeline_;
  BigVector<Effect> effects_;  // By node.
  Indices values_;             // By node.
  Indices takes_;              // Each value's node, or kNone if it stays.
  std::size_t size_ = 0;
  std::vector<std::deque<Index>> lines_;  // A queue's or a stack's values, oldest first.
  IndexSet ranked_;                       // A priority queue's.
  std::vector<bool> spent_;
  Index first_unspent_ = 0;
  std::vector<Removal> removals_;
};

}  // namespace

TimelineDecision solve_container(const ContainerModel& model, const Lifetimes& lives,
                                 const Budget& budget) {
  ContainerRules rules(model, lives);
  return Solver(lives.timeline, rules.nodes(), rules.needless(), rules).run(budget);
}

}  // namespace linpoint::detail
