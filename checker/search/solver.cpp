#include "checker/search/solver.hpp"

#include <algorithm>

namespace linpoint::detail {

Solver::Solver(const Timeline& timeline, Index nodes, const std::vector<bool>& needless,
               Rules& rules)
    : timeline_(timeline),
      rules_(rules),
      frontier_(Frontier::without_pending(timeline, needless)),
      when_(nodes, kNone),
      visited_(nodes) {}

TimelineDecision Solver::run(const Budget& budget) {
  for (std::uint64_t steps = 1; take_eager(), !frontier_.finished(); ++steps) {
    if (steps % 256 == 0) {
      const Limit limit = budget.reached(steps, lesson_bytes_);
      if (limit != Limit::none) return TimelineDecision::unknown(limit, {frontier_.urgent()});
    }
    if (const Index node = chase(frontier_.urgent(), false); node != kNone) {
      take(preferred(node));
      continue;
    }
    LearntWait lesson = smallest_knot();
    if (lesson.wait.because.empty()) return TimelineDecision::violation(involved(lesson));
    learn(std::move(lesson));
  }
  return TimelineDecision::pass(std::move(order_));
}

Index Solver::predecessor(Index p) const {
  if (p > horizon()) return frontier_.urgent();
  const Index tied = timeline_.tied_predecessor(p);
  return tied != kNone && !done(tied) ? tied : kNone;
}

const MaxTree& Solver::ends() {
  if (!ends_) {
    Indices ends = timeline_.last;
    for (Index& end : ends) ++end;
    ends_.emplace(std::move(ends));
  }
  return *ends_;
}

bool Solver::blocked(Index node, bool explain, Wait& wait, Index* lesson) {
  wait.any_of.clear();
  wait.because.clear();
  if (const Index before = node < timeline_.size() ? predecessor(node) : kNone; before != kNone) {
    wait.any_of.push_back(before);
    return true;
  }
  if (const auto found = lessons_on_.find(node); found != lessons_on_.end()) {
    const auto stands = [&](const Choice& c) { return when_[c.first] < when_[c.second]; };
    for (const Index id : found->second) {
      const Wait& learnt = lessons_[id].wait;
      if (std::ranges::any_of(learnt.any_of, [&](Index other) { return done(other); }) ||
          !std::ranges::all_of(learnt.because, stands)) {
        continue;
      }
      wait = learnt;
      if (lesson != nullptr) *lesson = id;
      return true;
    }
  }
  return rules_.blocked(*this, node, explain, wait);
}

/// Follows waits, depth first, to a node that can go. If there is none, visits_ holds a knot.
Index Solver::chase(Index from, bool explain, LearntWait* knot) {
  visits_.clear();
  agenda_.assign(1, {from, kNone});
  Index free = kNone;
  while (free == kNone && !agenda_.empty()) {
    const Visit visit = agenda_.back();
    agenda_.pop_back();
    if (visited_[visit.node]) continue;
    visited_[visit.node] = true;
    visits_.push_back(visit);
    Index lesson = kNone;
    if (!blocked(visit.node, explain, scratch_, &lesson)) free = visit.node;
    for (auto next = scratch_.any_of.rbegin(); next != scratch_.any_of.rend(); ++next) {
      agenda_.push_back({*next, count(visits_) - 1});
    }
    if (knot == nullptr) continue;
    knot->knot.push_back(visit.node);
    knot->wait.because.insert(knot->wait.because.end(), scratch_.because.begin(),
                              scratch_.because.end());
    if (lesson != kNone) knot->premises.push_back(lesson);
  }
  for (const Visit& visit : visits_) visited_[visit.node] = false;
  return free;
}

/// Chooses what to linearize, given that `node` can go. If the rules prefer another node first,
/// this follows that node's waits to one that can go. Otherwise it returns `node`.
Index Solver::preferred(Index node) {
  for (int hops = 0; hops < 4; ++hops) {
    const Index wish = rules_.better_first(*this, node);
    const Index free = wish == kNone ? kNone : chase(wish, false);
    if (free == kNone || free == node) break;
    node = free;
  }
  return node;
}

/// Finds a small knot within the one that `chase` just met. Chasing again from the last node
/// visited leaves out the nodes that only led into the knot. The result must hold a completed
/// operation, because a knot of pending operations is no contradiction: they need never happen.
Solver::LearntWait Solver::smallest_knot() {
  const std::vector<Visit> path = visits_;
  const auto completed = [&](Index node) {
    return node < timeline_.size() && !timeline_.pending(node);
  };
  for (Index i = count(path) - 1;; i = path[i].parent) {
    LearntWait lesson;
    chase(path[i].node, true, &lesson);
    if (std::ranges::none_of(lesson.knot, completed)) continue;
    std::vector<Choice>& because = lesson.wait.because;
    std::erase_if(because, [&](const Choice& c) {
      return std::max(c.first, c.second) < timeline_.size() &&
             timeline_.precedes(c.first, c.second);
    });
    std::ranges::sort(because);
    because.erase(std::unique(because.begin(), because.end()), because.end());
    return lesson;
  }
}

void Solver::learn(LearntWait lesson) {
  Wait& wait = lesson.wait;
  const Index latest =
      std::ranges::max(wait.because, {}, [&](const Choice& c) { return when_[c.first]; }).first;
  for (const Choice& choice : wait.because) {
    if (choice.first == latest) wait.any_of.push_back(choice.second);
  }
  std::erase_if(wait.because, [&](const Choice& c) { return c.first == latest; });
  lesson.knot.push_back(latest);
  lesson_bytes_ += 256 + 16 * (wait.because.capacity() + lesson.knot.size());
  lessons_on_[latest].push_back(count(lessons_));
  lessons_.push_back(std::move(lesson));

  while (done(latest)) {
    const Index node = taken_.back();
    taken_.pop_back();
    order_.pop_back();
    when_[node] = kNone;
    if (node < timeline_.size()) frontier_.undo();
    rules_.undo(node);
  }
}

Indices Solver::involved(const LearntWait& last) const {
  Indices operations;
  std::vector<bool> seen(lessons_.size());
  for (std::vector<const LearntWait*> open{&last}; !open.empty();) {
    const LearntWait& lesson = *open.back();
    open.pop_back();
    std::ranges::copy_if(lesson.knot, std::back_inserter(operations),
                         [&](Index node) { return node < timeline_.size(); });
    for (const Index id : lesson.premises) {
      if (!seen[id]) open.push_back(&lessons_[id]);
      seen[id] = true;
    }
  }
  return operations;
}

void Solver::take(Index node) {
  order_.push_back(rules_.apply(*this, node));
  when_[node] = count(taken_);
  taken_.push_back(node);
  if (node < timeline_.size()) frontier_.take(node);
}

void Solver::take_eager() {
  for (std::size_t before = kNone; std::exchange(before, taken_.size()) != taken_.size();) {
    for (Index p = timeline_.size(); !frontier_.finished() && (p = frontier_.next(p)) != kNone;) {
      if (rules_.eager(p) && !blocked(p, false, scratch_)) take(p);
    }
  }
}

}  // namespace linpoint::detail
