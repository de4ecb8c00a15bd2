#include "harness/strategies/reduction.hpp"

#include <algorithm>
#include <utility>

namespace linpoint::detail {

// ---- From one run to the next ----

bool Reduction::begin() {
  if (!exact_) return false;
  if (std::exchange(begun_, true)) {
    while (length_ != 0 && !advance(at(length_))) --length_;
    exhausted_ = length_ == 0;
    if (exhausted_) return false;
    first_new_ = length_;
  }
  depth_ = 0;
  steering_ = true;
  awake_ = {};
  misses_.clear();
  std::fill_n(threads_.begin(), execution_.state().threads.count(), Thread{});
  watcher_.begin_run();
  return true;
}

/// Moves on to the step's next answers, or else to the next thread.
bool Reduction::advance(Node& node) {
  for (; !node.answers.empty(); node.answers.pop_back()) {
    if (++node.answers.back().given < node.answers.back().options) return true;
  }
  node.dormant.add(node.thread);
  const ThreadSet left = node.wanted - node.dormant;
  if (left.empty()) return false;
  tried_.resize(node.tried_size++);
  node.dormant_steps.push_back(tried_.size());
  tried_.push_back({node.thread, node.under_any_answer});
  node.under_any_answer.clear();
  node.thread = left.lowest();
  return true;
}

// ---- One run ----

Turn Reduction::next(const SwitchPoint& point) {
  if (steering_) {
    finish_step(false);
    note_waits(point);
    if (depth_ < length_ && at(depth_ + 1).ready != point.ready) exact_ = false;
    steering_ = steering_ && exact_ && (depth_ < length_ || extend(point.ready));
  }
  if (!steering_) return {point.ready.lowest()};
  answered_ = 0;
  return {at(++depth_).thread, 1};
}

void Reduction::end(std::uint32_t /*ran*/) {
  if (!steering_) return;
  // The end of a run takes the next step away from any thread that the subject left running.
  const bool cuts_others_off = depth_ != 0 && at(depth_).ready.several();
  if (cuts_others_off) at(depth_).wanted = at(depth_).ready;
  finish_step(cuts_others_off);
  if (depth_ < length_) exact_ = false;
}

void Reduction::note_waits(const SwitchPoint& point) {
  if (depth_ != 0) {
    const int last = at(depth_).thread;
    if (watcher_.slept(last)) {
      awake_.remove(last);
    } else if (!point.ready.has(last) && point.pending[last] != nullptr) {
      limits_.spins = true;
    }
  }
  limits_.spins |= watcher_.saw_yield();
  (point.ready - awake_).for_each([&](int thread) { own(thread).waker = depth_; });
  awake_ |= point.ready;
}

/// Adds a point to the path. False if every thread that could run there is dormant.
bool Reduction::extend(const ThreadSet& ready) {
  if (path_.size() == length_) path_.emplace_back();
  Node& node = at(length_ + 1);
  node.dormant = {};
  node.dormant_steps.clear();
  node.tried_size = 0;
  ThreadSet last = {};
  if (length_ != 0) {
    const Node& parent = at(length_);
    last = only(parent.thread);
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
  node.thread = ((open & last).any() ? last : open).lowest();
  node.wanted = reduces_ ? only(node.thread) : ready;
  node.answers.clear();
  node.under_any_answer.clear();
  ++length_;
  return true;
}

void Reduction::finish_step(bool cuts_others_off) {
  const Footprint& footprint = watcher_.finish_step();
  if (execution_.overruled()) exact_ = false;
  if (depth_ == 0) return;
  Node& node = at(depth_);
  if (answered_ != node.answers.size()) exact_ = false;
  if (depth_ >= first_new_) {
    node.footprint = footprint;
    node.facts = watcher_.facts();
    if (cuts_others_off || !reduces_) node.footprint.add_everything();
    node.under_any_answer.add(node.footprint);
    if (reduces_) order_step();
  }
  own(node.thread).latest = depth_;
  own(node.thread).waker = 0;
}

/// Gives the latest step its clock, and finds its rivals.
void Reduction::order_step() {
  Node& node = at(depth_);
  node.clock.assign(static_cast<std::size_t>(execution_.state().threads.count()), 0);
  node.predecessor = 0;
  const auto follow = [&](Position earlier) {
    if (earlier == 0) return;
    const std::vector<Position>& clock = at(earlier).clock;
    for (std::size_t i = 0; i < clock.size(); ++i)
      node.clock[i] = std::max(node.clock[i], clock[i]);
    node.predecessor = std::max(node.predecessor, earlier);
  };
  follow(own(node.thread).latest);
  follow(own(node.thread).waker);
  for (Position earlier = depth_ - 1; earlier != 0; --earlier) {
    const Node& other = at(earlier);
    if (node.clock[static_cast<std::size_t>(other.thread)] >= earlier) continue;
    could_reuse_ |= (other.facts.allocated & node.facts.freed) != 0;
    if (!other.footprint.conflicts(node.footprint)) continue;
    if (could_run_first(node, other)) steering_ = false;
    reverse(earlier);
    follow(earlier);
  }
  node.clock[static_cast<std::size_t>(node.thread)] = depth_;
}

/// Whether a stale load would have done just the same before its rival, and without being stale.
bool Reduction::could_run_first(const Node& load, const Node& rival) {
  const Anomaly::Step missed = load.facts.missed;
  return missed.thread == rival.thread && missed.step == rival.facts.step &&
         coincide(load.facts.location, rival.facts.location) &&
         !load.footprint.conflicts_besides(load.facts.location, rival.footprint);
}

/// Sees to it that some run takes the latest step before its rival. Such a run can begin, in the
/// rival's place, with any later step whose predecessors all come before the rival.
void Reduction::reverse(Position rival) {
  ThreadSet openers = {};
  for (Position later = rival + 1; later <= depth_; ++later) {
    if (at(later).predecessor < rival) openers.add(at(later).thread);
  }
  Node& node = at(rival);
  if ((openers & node.ready & (node.wanted | node.dormant)).any()) return;
  // An opener that was parked there needs some other thread to go first, and we do not know which.
  openers = openers & node.ready;
  const ThreadSet latest = openers & only(at(depth_).thread);
  node.wanted |= openers.empty() ? node.ready : latest.any() ? latest : only(openers.lowest());
}

// ---- Questions ----

std::uint64_t Reduction::answer(const Question& question) {
  if (question.kind == ChoiceKind::random_seed) {
    limits_.seed = true;
    return seed_ % question.options;
  }
  if (!steering_ || depth_ == 0 || execution_.overruled()) return 0;
  if (question.kind == ChoiceKind::waiter || question.kind == ChoiceKind::overwritten_store)
    return enumerate(question.options);
  if (question.kind == ChoiceKind::stale_read) return choose_age(question);
  int& mishaps = own(question.thread).mishaps;
  if (mishaps == kMostMishaps) {
    limits_.mishaps = true;
    return 0;
  }
  const std::uint64_t given = enumerate(question.options);
  mishaps += given != 0 ? 1 : 0;
  return given;
}

std::uint64_t Reduction::choose_age(const Question& question) {
  const Miss miss{question.thread, watcher_.calls(question.thread), question.access->pc,
                  question.access->at(), question.part};
  Thread& thread = own(question.thread);
  if (std::exchange(thread.call, miss.call) != miss.call) thread.stale_repeats = 0;
  const bool repeats = std::ranges::find(misses_, miss) != misses_.end();
  if (repeats && thread.stale_repeats == kMostStaleRepeats) {
    limits_.stale_repeats = true;
    return 0;
  }
  const std::uint64_t age = enumerate(question.options);
  if (age == 0) return 0;
  if (repeats) {
    ++thread.stale_repeats;
  } else {
    misses_.push_back(miss);
  }
  return age;
}

std::uint64_t Reduction::enumerate(std::uint64_t options) {
  std::vector<Answer>& answers = at(depth_).answers;
  if (answered_ == answers.size()) {
    if (depth_ < first_new_) exact_ = false;
    answers.push_back({0, options});
  }
  const Answer& answer = answers[answered_++];
  if (answer.options != options) exact_ = false;
  return answer.given;
}

}  // namespace linpoint::detail
