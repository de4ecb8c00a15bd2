// The part of `Reduction` that finds a new step's rivals: it updates the step's vector clock, and
// for each rival adds a thread to try, so that some later run has the two in the other order.
#include <algorithm>

#include "harness/proof/reduction.hpp"

namespace linpoint::detail {

void Reduction::follow(Step& step, Position earlier) {
  if (earlier == 0) return;
  const std::vector<Position>& clock = at(earlier).clock;
  for (std::size_t i = 0; i < clock.size(); ++i) step.clock[i] = std::max(step.clock[i], clock[i]);
  step.predecessor = std::max(step.predecessor, earlier);
}

/// What precedes the present step whatever it touches.
void Reduction::follow_own_past(Step& step) {
  const Thread& thread = own(at(depth_).thread);
  step.clock.assign(static_cast<std::size_t>(run_.threads.count()), 0);
  step.predecessor = 0;
  follow(step, thread.latest);
  follow(step, thread.waker);
  if (const int joined = watcher_.facts().joined; joined >= 0) follow(step, own(joined).latest);
}

void Reduction::order_step() {
  Node& node = at(depth_);
  follow_own_past(node);
  if (node.facts.lock == StepFacts::takes_in_turn || node.facts.lock == StepFacts::awaits_turn)
    order_lock(node);
  Position known = depth_;  // All the steps up to here precede it.
  for (std::size_t thread = 0; thread < node.clock.size(); ++thread) {
    if (threads_[thread].latest > node.clock[thread]) known = std::min(known, node.clock[thread]);
  }
  for (Position earlier = depth_ - 1; earlier > known && !node.is_void; --earlier) {
    const Node& other = at(earlier);
    if (node.clock[static_cast<std::size_t>(other.thread)] >= earlier || other.is_void) continue;
    watcher_.note_reuse(other.facts.allocated, node.facts.freed);
    if (!other.footprint.conflicts(node.footprint)) continue;
    reverse(earlier);
    follow(node, earlier);
  }
  node.clock[static_cast<std::size_t>(node.thread)] = depth_;
}

/// The step could not have come between the latest lock of its mutex and the unlock.
void Reduction::order_lock(Step& step) {
  Position unlock = 0;
  for (Position earlier = depth_ - 1; earlier != 0; --earlier) {
    const Node& other = at(earlier);
    if (other.facts.lock == StepFacts::no_lock || other.facts.lock == StepFacts::awaits_turn ||
        !coincide(other.facts.lock_object, step.facts.lock_object))
      continue;
    if (other.facts.lock == StepFacts::gives) {
      unlock = std::max(unlock, earlier);
      continue;
    }
    if (step.clock[static_cast<std::size_t>(other.thread)] < earlier) reverse(earlier);
    break;
  }
  follow(step, unlock);
}

/// A run with the latest step before its rival can begin, in the rival's place, with any later step
/// whose predecessors all come before the rival.
void Reduction::reverse(Position rival) {
  ThreadSet openers = {};
  for (Position later = rival + 1; later <= depth_; ++later) {
    if (at(later).predecessor < rival && (!at(later).is_void || later == depth_))
      openers.add(at(later).thread);
  }
  Node& node = at(rival);
  if ((openers & node.ready & (node.wanted | node.dormant)).any()) return;
  // An opener that was asleep there needs some other thread to go first, and we do not know which.
  openers = openers & node.ready;
  const ThreadSet latest = openers & only(at(depth_).thread);
  node.wanted |= openers.empty() ? node.ready : latest.any() ? latest : only(openers.lowest());
}

}  // namespace linpoint::detail
