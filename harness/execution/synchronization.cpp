// The part of `Execution` that deals with locks, waits and threads.
#include <fmt/core.h>

#include "harness/execution/execution.hpp"

namespace linpoint::detail {

Access Execution::switch_point(Access::Kind kind, const volatile void* object, const void* pc) {
  const Access access{object, 0, kind, pc};
  submit(access);
  return access;
}

void Execution::release(const volatile void* object) {
  note_effect(object, 0, Access::lock);
  if (!modelling_) return;
  model_.settle();
  model_.release(thread(), reinterpret_cast<std::uintptr_t>(object));
}

void Execution::acquire(const volatile void* object) {
  note_effect(object, 0, Access::lock);
  if (!modelling_) return;
  model_.settle();
  model_.acquire(thread(), reinterpret_cast<std::uintptr_t>(object));
}

void Execution::yield(const void* pc) {
  finish_access();
  ++yields_;
  tell({nullptr, 0, Access::yield, pc});
  scheduler_.yield();
}

/// A wait that ends early ends at once. Ending later would show nothing more: the thread can still
/// be paused before its next access, while the others do whatever they would have done.
Execution::Woken Execution::sleep(const Access& on, const Wait& wait, bool may_wake_spuriously) {
  const bool times_out =
      wait.timed() && !wait.distant && ask(ChoiceKind::early_timeout, 2, on) != 0;
  if (times_out || (may_wake_spuriously && ask(ChoiceKind::spurious_wake, 2, on) != 0)) {
    tell({on.address, 0, times_out ? Access::early_timeout : Access::spurious_wake, on.pc});
    scheduler_.memory_changed();  // Its retry is no spin.
    return times_out ? Woken::by_deadline : Woken::spuriously;
  }
  finish_access();
  tell({on.address, 0, Access::blocked, on.pc}, wait.holder);
  return scheduler_.sleep(wait) ? Woken::by_signal : Woken::by_deadline;
}

/// There is nothing to choose if all the waiters are going to be picked.
int Execution::pick_waiter(const Access& on, ThreadSet waiters, int most) {
  if (most >= kMostLogicalThreads) return first_of(waiters);
  const int count = std::popcount(waiters);
  const std::uint64_t rank = count <= most
                                 ? 0
                                 : ask(ChoiceKind::waiter, static_cast<std::uint64_t>(count), on,
                                       static_cast<std::uint32_t>(most - 1));
  return threads_.by_seniority(waiters, static_cast<int>(rank));
}

int Execution::wake(const Access& on, int most, std::uint32_t mask) {
  note_effect(on.address, 0, Access::lock);
  scheduler_.memory_changed();
  int woken = 0;
  for (ThreadSet waiters = 0;
       woken < most && (waiters = threads_.waiting_on(on.address, mask)) != 0; ++woken) {
    const int waiter = pick_waiter(on, waiters, most - woken);
    if (modelling_) model_.synchronize(thread(), waiter);
    threads_.wake_through(waiter, on.address);
  }
  return woken;
}

int Execution::requeue(const Access& on, const volatile void* target, int most) {
  note_effect(target, 0, Access::lock);
  ThreadSet waiters = threads_.waiting_on(on.address);
  int moved = 0;
  for (; moved < most && waiters != 0; ++moved) {
    const int waiter = pick_waiter(on, waiters, most - moved);
    threads_.move(waiter, on.address, target);
    waiters &= ~only(waiter);
  }
  return moved;
}

void Execution::spawn(Body body, const std::function<void(int)>& announce, const void* pc) {
  if (threads_.count() == kMostLogicalThreads)
    refuse(fmt::format("starts more than {} threads in one run", kMostLogicalThreads));
  finish_access();
  if (instruments_->started_threads != nullptr) *instruments_->started_threads = true;
  const int child = scheduler_.add_thread();
  prepare(child);
  announce(child);
  finish_access();
  if (modelling_) {
    model_.add_thread(child);
    model_.synchronize(thread(), child);
  }
  update_modelling();
  own_[static_cast<std::size_t>(child)].body = std::move(body);
  --self().unshared_steps;  // A start is no step, but it is shared.
  tell({nullptr, 0, Access::spawn, pc}, child);
  scheduler_.offer_switch();
}

void Execution::join(int thread, const void* pc) {
  finish_access();
  note_effect(&own_[static_cast<std::size_t>(thread)], 1, Access::read);
  if ((threads_.alive() & only(thread)) != 0) {
    tell({nullptr, 0, Access::blocked, pc}, thread);
    scheduler_.sleep({.object = &own_[static_cast<std::size_t>(thread)]});
  }
  if (modelling_) model_.synchronize(thread, this->thread());
  tell({nullptr, 0, Access::join, pc}, thread);
}

}  // namespace linpoint::detail
