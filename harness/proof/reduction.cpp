#include "harness/proof/reduction.hpp"

#include <algorithm>
#include <utility>

namespace linpoint::detail {

Rules Reduction::adapted(Rules rules) {
  rules.fairness_delay = FairnessDelay::for_steps(kMostSteps);
  rules.any_seq_cst_order = rules.consistency() == Consistency::cxx;
  rules.pauses_at_joins = true;
  return rules;
}

// ---- From one run to the next ----

bool Reduction::begin() {
  if (!exact_) return false;
  if (std::exchange(begun_, true)) {
    while (length_ != 0 && !advance(at(length_))) --length_;
    if (length_ == 0) return false;
    first_new_ = length_;
  }
  depth_ = 0;
  is_abandoned_ = is_stuck_ = false;
  test_of_a_claim_.clear();
  awake_ = looping_ = {};
  watcher_.begin_run();
  loops_.begin_run();
  return true;
}

/// Moves on to the step's next answers, or else to the next thread.
bool Reduction::advance(Node& node) {
  for (; !node.answers.empty(); node.answers.pop_back()) {
    auto& [given, options, needless] = node.answers.back();
    while (++given < options) {
      if (given >= 64 || (needless >> given & 1) == 0) return true;
    }
  }
  node.dormant.add(node.thread);
  const ThreadSet left = node.wanted - node.dormant;
  if (left.empty()) return false;
  if (tried_.size() == node.tried_size) tried_.emplace_back();
  node.dormant_steps.push_back(node.tried_size);
  Tried& tried = tried_[node.tried_size++];
  tried.thread = node.thread;
  std::swap(tried.footprint, node.under_any_answer);
  node.under_any_answer.clear();
  node.thread = left.lowest();
  return true;
}

// ---- One run ----

Turn Reduction::next(const SwitchPoint& point) {
  loops_.settle();
  is_abandoned_ = !note_round(point);
  if (is_abandoned_) return abandon();
  finish_step(false);
  note_waits(point.ready);
  const ThreadSet ready = point.ready - looping_;
  if (depth_ < length_ ? at(depth_ + 1).ready != ready : depth_ == kMostSteps) exact_ = false;
  is_abandoned_ = !exact_ || (depth_ == length_ && !extend(ready));
  if (is_abandoned_) return abandon();
  answered_ = 0;
  loops_.abandon_access();
  const int thread = at(++depth_).thread;
  watcher_.begin_step(thread, point.pending[thread], depth_ >= first_new_);
  return {thread, 1};
}

/// Only the subject's memory is put back between runs, and not its files or its libraries.
Turn Reduction::abandon() const {
  return {run_.carrier.is_real() || watcher_.reaches_outside() ? Turn::kLetGo : Turn::kAbandon};
}

void Reduction::end(std::uint32_t /*ran*/) {
  bounds_.unusual |= run_.choices.capped();
  bounds_.seq_cst |=
      depth_ != 0 && run_.rules.any_seq_cst_order && run_.model.seq_cst_order() == nullptr;
  if (!is_abandoned_) {
    loops_.abandon_access();
    // The end of a run takes the next step away from any thread that the subject left running.
    const bool cuts_others_off = depth_ != 0 && at(depth_).ready.several();
    if (cuts_others_off) at(depth_).wanted = at(depth_).ready;
    if (depth_ >= first_new_) at(depth_).round = {};
    finish_step(cuts_others_off);
    if (depth_ < length_) exact_ = false;
  }
  std::fill_n(threads_.begin(), run_.threads.count(), Thread{});
}

/// Looks whether the latest step has ended a round. False if the run can then show nothing new.
bool Reduction::note_round(const SwitchPoint& point) {
  if (depth_ == 0) return true;
  Node& node = at(depth_);
  if (depth_ >= first_new_) {
    const Access* const next =
        point.preempted == node.thread ? point.pending[node.thread] : nullptr;
    node.round = next != nullptr ? loops_.before(*next, options_.most_rounds, options_.reduces)
                                 : Loops::Round{};
    if (node.round.kind == Loops::Round::none) return true;
    // Every run with these answers would have the idle round, so none of them is needed.
    if (node.round.kind == Loops::Round::idle && std::ranges::any_of(node.answers, &Answer::given))
      return false;
    if (node.round.kind == Loops::Round::spinning) bounds_.rounds = options_.most_rounds;
    if (run_.scheduler.claims() && test_of_a_claim_.empty() &&
        !loops_.is_outdated(node.thread, node.round)) {
      test_of_a_claim_ = run_.choices.schedule();
      test_of_a_claim_.push_back(Choice::of({node.thread}));
    }
  }
  if (node.round.kind != Loops::Round::none) looping_.add(node.thread);
  return true;
}

void Reduction::note_waits(const ThreadSet& ready) {
  if (depth_ != 0 && watcher_.slept(at(depth_).thread)) awake_.remove(at(depth_).thread);
  if (ready == awake_) return;
  (ready - awake_).for_each([&](int thread) {
    if (!own(thread).awaits_lock) own(thread).waker = depth_;
  });
  awake_ |= ready;
}

/// Adds a point to the path. False if no thread could show anything new there.
bool Reduction::extend(const ThreadSet& ready) {
  if (ready.empty()) {
    is_stuck_ = true;
    looping_.for_each([&](int thread) {
      is_stuck_ = is_stuck_ && !loops_.is_outdated(thread, at(own(thread).latest).round);
    });
    return false;
  }
  if (path_.size() == length_) path_.emplace_back();
  Node& node = at(length_ + 1);
  node.dormant = {};
  node.dormant_steps.clear();
  node.tried_size = 0;
  int last = -1;
  if (length_ != 0) {
    const Node& parent = at(length_);
    last = parent.thread;
    node.tried_size = parent.tried_size;
    for (const std::size_t i : parent.dormant_steps) {
      if (tried_[i].footprint.conflicts(parent.footprint)) continue;
      node.dormant.add(tried_[i].thread);
      node.dormant_steps.push_back(i);
    }
  }
  const ThreadSet open = ready - node.dormant;
  if (open.empty()) return false;
  node.ready = ready;
  node.thread = last >= 0 && open.has(last) ? last : open.lowest();
  node.wanted = options_.reduces ? only(node.thread) : ready;
  node.answers.clear();
  node.under_any_answer.clear();
  ++length_;
  return true;
}

void Reduction::finish_step(bool cuts_others_off) {
  if (run_.scheduler.imposed()) exact_ = false;
  if (depth_ == 0) return;
  Node& node = at(depth_);
  if (answered_ != node.answers.size()) exact_ = false;
  if (depth_ >= first_new_) {
    node.footprint = watcher_.finish_step();
    node.facts = watcher_.facts();
    loops_.refine(node.footprint, node.round);
    if (cuts_others_off || !options_.reduces) node.footprint.add_everything();
    node.is_void = node.facts.lock == StepFacts::awaits_turn && node.footprint.is_empty();
    node.under_any_answer.add(node.footprint);
    if (node.facts.lock == StepFacts::awaits_turn)
      node.under_any_answer.add({node.facts.lock_object, true});
    order_step();
  }
  Thread& thread = own(node.thread);
  thread.awaits_lock = node.facts.lock == StepFacts::awaits_turn;
  if (node.is_void && node.facts.joined < 0) return;
  thread.latest = depth_;
  thread.waker = 0;
}

}  // namespace linpoint::detail
