// The search for a counter whose changes have many amounts, or are pending.
//
// Changes commute, so if there is a legal order, there is one in which each pending change comes
// just before a read that needs it. The search therefore orders only the completed calls. Where a
// read differs from the count so far, it *pays* the difference with pending changes (see
// supply.hpp). A depth-first search would use those up to get past every wrong guess. So this
// search is best-first, and a payment lowers a configuration's score, so that nearby orders which
// need no payment are tried first.
//
// With several pending amounts, the search runs twice. The first run asks only whether the pending
// changes might add up to each difference, so a violation that it finds is final. The second run
// picks the actual changes, so a pass that it finds is final. The problem includes subset sum, and
// so is NP-hard, but the cost is near linear where few calls are open at once.
#include <algorithm>
#include <array>
#include <queue>

#include "checker/models/counter/supply.hpp"
#include "checker/search/intern_table.hpp"

namespace linpoint::detail {
namespace {

/// The completed calls by deadline, and which of them are open when each is the most urgent.
struct CounterWindows {
  static constexpr Index kWidest = 64;

  CounterWindows(const CounterModel& model, const Timeline& all)
      : timeline(all),
        deadlines(all.by_deadline()),
        numbers(all.size()),
        reads(all.size()),
        least_read_from(all.size() + 1, kNever) {
    for (Index p = all.size(); p-- > 0;) {
      const Call call = all.call(p);
      numbers[p] = model.number(call);
      reads[p] = call.verb == CounterModel::kRead;
      only_rises &= reads[p] || numbers[p] >= 0;
      least_read_from[p] =
          std::min(least_read_from[p + 1], reads[p] && !call.pending ? numbers[p] : kNever);
    }
    Indices open;
    Index opened = 0;
    for (const Index urgent : deadlines) {
      for (; opened <= all.last[urgent]; ++opened) {
        if (!all.pending(opened)) open.push_back(opened);
      }
      // So the urgent call is the first, and a call keeps its place behind those before it.
      std::ranges::sort(open, {}, [&](Index p) { return std::pair(all.last[p], p); });
      too_wide = open.size() > kWidest;
      if (too_wide) return;
      members.insert(members.end(), open.begin(), open.end());
      starts.push_back(members.size());
      open.erase(open.begin());
    }
  }

  std::span<const Index> open(Index progress) const {
    return {members.data() + starts[progress], members.data() + starts[progress + 1]};
  }
  Index horizon(Index progress) const { return timeline.last[deadlines[progress]]; }

  const Timeline& timeline;
  Indices deadlines;
  BigVector<std::int64_t> numbers;
  std::vector<bool> reads;
  BigVector<std::int64_t> least_read_from;  // By position.
  Indices members;
  BigVector<std::size_t> starts = {0};
  bool only_rises = true;
  bool too_wide = false;
};

class SumSearch {
 public:
  SumSearch(const CounterWindows& windows, const CounterSupply& supply, bool picks_changes)
      : windows_(windows), supply_(supply), picks_changes_(picks_changes) {}

  TimelineDecision run(const Budget& budget) {
    usages_.emplace_back(supply_.amounts());
    enter({});
    for (std::uint64_t steps = 1; goal_ == kNone; ++steps) {
      if (tasks_.empty()) return TimelineDecision::violation({windows_.deadlines[furthest_]});
      if (steps % 256 == 0) {
        const Limit limit = budget.reached(steps / kTasksPerStep, bytes());
        if (limit != Limit::none)
          return TimelineDecision::unknown(limit, {windows_.deadlines[furthest_]});
      }
      const Task task = tasks_.top();
      tasks_.pop();
      expand(task.node, task.stage);
    }
    return TimelineDecision::pass(picks_changes_ ? order() : Indices());
  }

 private:
  static constexpr std::int64_t kSetback = 8;  // The progress that a pending change costs.
  static constexpr std::uint64_t kTasksPerStep = 3;

  struct Node {
    std::uint64_t taken = 0;  // A bit for each open call.
    std::int64_t count = 0;
    std::int64_t paid = 0;
    Index progress = 0;
    Index spent = 0;
    Index usage = 0;
    Index parent = kNone;
    Index move = kNone;     // The place among the open calls of the change taken; kNone to pay.
    Index similar = kNone;  // An earlier node that differs only in its usage.
  };
  enum class Stage : std::uint8_t { urgent_change, other_changes, payments };
  struct Task {
    std::int64_t score;
    Index node;
    Stage stage;
    bool operator<(const Task& other) const {
      return std::pair(score, node) < std::pair(other.score, other.node);
    }
  };

  static bool has(const Node& node, std::size_t place) { return (node.taken >> place & 1) != 0; }

  /// Takes the reads that fit, and moves past the calls that are taken.
  void settle(Node& node, Indices* order) const {
    while (node.progress < windows_.deadlines.size()) {
      const std::span<const Index> open = windows_.open(node.progress);
      for (std::size_t i = 0; i < open.size(); ++i) {
        if (has(node, i) || !windows_.reads[open[i]] || windows_.numbers[open[i]] != node.count)
          continue;
        node.taken |= std::uint64_t{1} << i;
        if (order != nullptr) order->push_back(open[i]);
      }
      if (!has(node, 0) || ++node.progress == windows_.deadlines.size()) return;
      const std::span<const Index> next = windows_.open(node.progress);
      std::uint64_t taken = 0;
      for (std::size_t i = 1, j = 0; i < open.size(); ++i) {
        while (next[j] != open[i]) ++j;
        taken |= (node.taken >> i & 1) << j;
      }
      node.taken = taken;
    }
  }

  /// Whether the count is past a read that is still to come, and cannot fall.
  bool overshoots(const Node& node) const {
    if (!windows_.only_rises) return false;
    const std::span<const Index> open = windows_.open(node.progress);
    for (std::size_t i = 0; i < open.size(); ++i) {
      if (!has(node, i) && windows_.reads[open[i]] && windows_.numbers[open[i]] < node.count)
        return true;
    }
    return windows_.least_read_from[windows_.horizon(node.progress) + 1] < node.count;
  }

  /// Remembers the node, unless one like it has used no more of any amount.
  bool is_new(Node& node) {
    const std::array<std::uint64_t, 3> key{node.progress, node.taken,
                                           static_cast<std::uint64_t>(node.count)};
    const Index id = seen_.intern(key.data()).id;
    if (id == latest_.size()) latest_.push_back(kNone);
    for (Index other = latest_[id]; other != kNone; other = nodes_[other].similar) {
      if (std::ranges::equal(usages_[nodes_[other].usage], usages_[node.usage], std::less_equal()))
        return false;
    }
    node.similar = std::exchange(latest_[id], count(nodes_));
    return true;
  }

  bool enter(Node node) {
    settle(node, nullptr);
    if (node.progress == windows_.deadlines.size()) {
      goal_ = count(nodes_);
      nodes_.push_back(node);
      return true;
    }
    furthest_ = std::max(furthest_, node.progress);
    if (overshoots(node) || !is_new(node)) return false;
    nodes_.push_back(node);
    schedule(count(nodes_) - 1, Stage::urgent_change);
    return true;
  }

  void schedule(Index id, Stage stage) {
    const Node& node = nodes_[id];
    const std::int64_t spent = node.spent + (stage == Stage::payments ? 1 : 0);
    tasks_.push({node.progress - kSetback * spent, id, stage});
  }

  Node child_of(Index id) const {
    Node child = nodes_[id];
    child.parent = id;
    child.move = kNone;
    return child;
  }

  void take_change(Index id, Index place) {
    Node child = child_of(id);
    const std::span<const Index> open = windows_.open(child.progress);
    const auto free_change = [&](Index i) { return !has(child, i) && !windows_.reads[open[i]]; };
    if (!free_change(place)) return;
    for (Index i = 0; i < place; ++i) {
      if (free_change(i) && windows_.numbers[open[i]] == windows_.numbers[open[place]]) return;
    }
    child.move = place;
    child.taken |= std::uint64_t{1} << place;
    child.count += windows_.numbers[open[place]];
    enter(child);
  }

  void pay_for(Index id, Index read) {
    Node child = child_of(id);
    const std::int64_t gap = windows_.numbers[read] - child.count;
    const Index horizon = windows_.horizon(child.progress);
    if (!supply_.might_cover(child.paid, gap, horizon)) return;
    child.count += gap;
    child.paid += gap;
    ++child.spent;
    if (!picks_changes_) return void(enter(child));
    std::vector<CounterSupply::Usage> ways = supply_.covers(usages_[child.usage], gap, horizon);
    const Index before = total(usages_[child.usage]);
    for (auto way = ways.rbegin(); way != ways.rend(); ++way) {
      Node variant = child;
      variant.spent += std::min<Index>(total(*way) - before - 1, 2);
      variant.usage = count(usages_);
      usages_.push_back(std::move(*way));
      if (!enter(variant)) usages_.pop_back();
    }
  }

  static Index total(const CounterSupply::Usage& usage) {
    Index sum = 0;
    for (const Index n : usage) sum += n;
    return sum;
  }

  /// Of tasks with one score the latest runs first, so the best moves are made last.
  void expand(Index id, Stage stage) {
    const std::span<const Index> open = windows_.open(nodes_[id].progress);
    if (stage == Stage::urgent_change) {
      schedule(id, Stage::other_changes);
      return take_change(id, 0);
    }
    if (stage == Stage::other_changes && supply_.amounts() != 0) schedule(id, Stage::payments);
    for (Index place = count(open); place-- > 0;) {
      if (stage == Stage::other_changes && place != 0) take_change(id, place);
      if (stage == Stage::payments && windows_.reads[open[place]] && !has(nodes_[id], place))
        pay_for(id, open[place]);
    }
  }

  Indices order() const {
    Indices path;
    for (Index id = goal_; id != kNone; id = nodes_[id].parent) path.push_back(id);
    Indices order;
    Node node;
    for (auto id = path.rbegin(); id != path.rend(); ++id) {
      const Node& next = nodes_[*id];
      if (next.move != kNone) {
        order.push_back(windows_.open(node.progress)[next.move]);
        node.taken |= std::uint64_t{1} << next.move;
      }
      for (std::size_t i = 0; next.usage != node.usage && i < supply_.amounts(); ++i) {
        for (Index n = usages_[node.usage][i]; n < usages_[next.usage][i]; ++n)
          order.push_back(supply_.position(i, n));
      }
      node.count = next.count;
      node.usage = next.usage;
      settle(node, &order);
    }
    return order;
  }

  std::size_t bytes() const {
    return bytes_of(nodes_) + bytes_of(latest_) + bytes_of(windows_.members) + seen_.bytes() +
           tasks_.size() * sizeof(Task) + usages_.size() * (48 + supply_.amounts() * sizeof(Index));
  }

  const CounterWindows& windows_;
  const CounterSupply& supply_;
  bool picks_changes_;
  BigVector<Node> nodes_;
  std::vector<CounterSupply::Usage> usages_;
  InternTable seen_{3};
  Indices latest_;  // The latest node for each entry of `seen_`.
  std::priority_queue<Task> tasks_;
  Index furthest_ = 0;
  Index goal_ = kNone;
};

}  // namespace

std::optional<TimelineDecision> search_sums(const CounterModel& model, const Timeline& timeline,
                                            const Budget& budget) {
  const CounterWindows windows(model, timeline);
  if (windows.too_wide) return std::nullopt;
  const CounterSupply supply(model, timeline);
  if (supply.amounts() > 1) {
    TimelineDecision loose = SumSearch(windows, supply, false).run(budget);
    if (loose.verdict != Verdict::linearizable) return loose;
  }
  TimelineDecision decision = SumSearch(windows, supply, true).run(budget);
  // This search knows nothing of ties, and with several amounts does not try every payment.
  if (decision.verdict == Verdict::linearizable && !timeline.respects_ties(decision.order))
    return std::nullopt;
  if (decision.verdict == Verdict::violation && supply.amounts() > 1) return std::nullopt;
  return decision;
}

}  // namespace linpoint::detail
