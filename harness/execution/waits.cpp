#include "harness/execution/waits.hpp"

#include <fmt/core.h>

namespace linpoint::detail {

Access Waits::switch_point(Access::Kind kind, const volatile void* object, const void* pc,
                           bool is_simple_lock) {
  const Access access{
      .address = object, .size = 0, .kind = kind, .pc = pc, .is_simple_lock = is_simple_lock};
  if (!run_.submit_alone(object)) run_.submit(access);
  return access;
}

void Waits::yield(const void* pc) {
  const Access access{nullptr, 0, Access::yield, pc};
  run_.finish_access();
  ++run_.yields;
  run_.tell(access);
  run_.scheduler.yield(access);
}

void Waits::pause(const void* pc) {
  constexpr std::uint32_t kPausesInASpin = 64;
  Run::Thread& own = run_.self();
  if (std::exchange(own.step_before_pauses, own.steps) != own.steps) own.pauses = 0;
  if (++own.pauses >= kPausesInASpin) yield(pc);
}

/// A wait that ends early ends at once. Ending later would show nothing more: the thread can still
/// be paused before its next access, while the others do whatever they would have done.
Waits::Woken Waits::sleep(const Access& on, const Wait& wait, bool may_wake_spuriously) {
  const std::int64_t since = run_.clock.now();
  const bool times_out = wait.timed() && run_.clock.may_expire(wait, run_.thread()) &&
                         run_.ask(ChoiceKind::early_timeout, 2, on) != 0;
  if (times_out || (may_wake_spuriously && run_.ask(ChoiceKind::spurious_wake, 2, on) != 0)) {
    run_.tell({on.address, 0, times_out ? Access::early_timeout : Access::spurious_wake, on.pc});
    if (times_out) run_.clock.advance(wait.deadline, run_.thread());
    note_time_passed(since);
    // A wait that ends early changes no memory, so the scheduler would take the retry for a spin
    // and park the thread.
    run_.scheduler.memory_changed();
    return times_out ? Woken::by_deadline : Woken::spuriously;
  }
  run_.finish_access();
  const bool on_descriptor = on.kind == Access::input || on.kind == Access::output;
  if (on.kind != Access::sleep)
    run_.tell(
        {on.address, 0, on_descriptor ? Access::blocked_on_descriptor : Access::blocked, on.pc},
        wait.holder);
  if (run_.instruments->notes_waits && on.kind != Access::join)
    run_.self().wait_stack = unwind(on.pc);
  const bool signalled = run_.scheduler.sleep(wait, on.pc);
  run_.self().wait_stack[0] = nullptr;
  note_time_passed(since);
  return signalled ? Woken::by_signal : Woken::by_deadline;
}

/// C++ asks that a store be visible within a reasonable time, and tests that sleep rely on that.
void Waits::note_time_passed(std::int64_t since) {
  if (run_.modelling && !run_.rules.timing.sleep_yields && run_.clock.now() - since >= kMillisecond)
    run_.model.catch_up(run_.thread());
}

void Waits::sleep_until(std::int64_t deadline, const void* pc) {
  const Wait wait{.deadline = deadline};
  run_.note_effect(nullptr, 0, Access::assembly);  // It moves the clock, and may wake anyone.
  if (deadline <= run_.clock.now() ||
      (run_.rules.timing.sleep_yields && run_.clock.may_expire(wait, run_.thread()))) {
    run_.clock.advance(deadline, run_.thread());
    return yield(pc);
  }
  const Access access{nullptr, 0, Access::sleep, pc};
  run_.step(access);
  sleep(access, wait, false);
}

/// There is nothing to choose if all the waiters are going to be picked.
int Waits::pick_waiter(const Access& on, const ThreadSet& waiters, int most) {
  const int count = waiters.size();
  const std::uint64_t rank = count <= most
                                 ? 0
                                 : run_.ask(ChoiceKind::waiter, static_cast<std::uint64_t>(count),
                                            on, static_cast<std::uint32_t>(most - 1));
  return run_.threads.by_seniority(waiters, static_cast<int>(rank));
}

int Waits::wake(const Access& on, int most, std::uint32_t mask) {
  run_.note_effect(on.address, 0, Access::lock);
  run_.scheduler.memory_changed();
  if (!run_.threads.any_asleep()) return 0;
  ThreadSet waiters = run_.threads.waiting_on(on.address, mask);
  int woken = 0;
  for (; woken < most && waiters.any(); ++woken) {
    const int waiter = most == kAll ? waiters.lowest() : pick_waiter(on, waiters, most - woken);
    if (run_.modelling) run_.model.synchronize(run_.thread(), waiter);
    run_.threads.wake_through(waiter, on.address);
    waiters.remove(waiter);
  }
  return woken;
}

int Waits::requeue(const Access& on, const volatile void* target, int most) {
  run_.note_effect(target, 0, Access::lock);
  ThreadSet waiters = run_.threads.waiting_on(on.address);
  int moved = 0;
  for (; moved < most && waiters.any(); ++moved) {
    const int waiter = pick_waiter(on, waiters, most - moved);
    run_.threads.move(waiter, on.address, target);
    waiters.remove(waiter);
  }
  return moved;
}

// ---- Threads that the subject starts ----

int Waits::spawn(std::function<void*()> body, const pthread_attr_t* attributes, pthread_t& handle,
                 const void* pc) {
  run_.finish_access();
  if (run_.instruments->started_threads != nullptr) *run_.instruments->started_threads = true;
  int child = 0;
  // The deadline comes only when nothing else can happen.
  const Wait for_room{.object = &run_.threads, .deadline = Wait::kForever - 1};
  while ((child = run_.threads.free_number(run_.carrier.is_real())) < 0) {
    if (!run_.scheduler.sleep(for_room, pc))
      run_.refuse(fmt::format("needs more than {} threads at once", kMostLogicalThreads));
  }
  if (const int error = run_.carrier.start(child, attributes, handle); error != 0) return -error;

  // A number that is used again goes on counting steps, so that a step still names one access.
  const bool fresh = child == run_.threads.count();
  if (!fresh) run_.note_effect(nullptr, 0, Access::assembly);
  Run::Thread& own = run_.own[child];
  own.steps = fresh ? 0 : own.steps;
  own.pauses = 0;
  own.trusted = 0;
  own.stores_unseen = own.is_reaching_out = false;
  own.stack_pointer = 0;
  own.wait_stack[0] = nullptr;
  own.callers.clear();
  own.body = std::move(body);
  run_.scheduler.add_thread(child);
  const ThreadMemory memory = run_.carrier.memory_of(child);
  run_.memory.add_thread(child, memory);
  if (run_.modelling && fresh) run_.model.add_thread(child);
  if (run_.modelling && (!fresh || run_.carrier.is_real())) {
    run_.model.forget(memory.stack);
    run_.model.forget(memory.storage);
  }
  return child;
}

void Waits::let_run(int thread, const void* pc) {
  run_.finish_access();
  if (run_.modelling) run_.model.synchronize(run_.thread(), thread);
  run_.update_modelling();
  --run_.self().unshared_steps;  // A start is no step, but it is shared.
  run_.tell({nullptr, 0, Access::spawn, pc}, thread);
  run_.scheduler.offer_switch();
}

bool Waits::join(int thread, const bool& ended, std::int64_t deadline, const void* pc) {
  run_.finish_access();
  if (deadline != Wait::kForever) {
    run_.note_effect(&run_.own[thread], 1, Access::read);
  } else if (ended && run_.rules.pauses_at_joins && !run_.scheduler.solo()) {
    run_.scheduler.offer_switch();
  }
  const Wait wait{.object = &run_.own[thread], .deadline = deadline, .holder = thread};
  while (!ended) {
    if (sleep({nullptr, 0, Access::join, pc}, wait, false) == Woken::by_deadline) return false;
  }
  if (run_.modelling) run_.model.synchronize(thread, run_.thread());
  run_.tell({nullptr, 0, Access::join, pc}, thread);
  return true;
}

void Waits::announce_end() {
  run_.finish_access();
  if (run_.self().stores_unseen && run_.modelling) run_.model.order_everything();
  if (bool* const ended = std::exchange(run_.self().ended, nullptr)) *ended = true;
  run_.note_effect(&run_.self(), 1, Access::write);  // Its end, which `join` looks for.
  if (run_.threads.initial().has(run_.threads.count() - 1)) return;  // Then nobody joins.
  run_.threads.wake(run_.threads.waiting_on(&run_.self()) | run_.threads.waiting_on(&run_.threads));
}

void Waits::join_all_others(const void* pc) {
  run_.finish_access();
  run_.note_effect(nullptr, 0, Access::assembly);
  while (run_.threads.alive().several()) run_.scheduler.sleep({.object = &run_.threads}, pc);
  for (int thread = 0; run_.modelling && thread < run_.threads.count(); ++thread)
    run_.model.synchronize(thread, run_.thread());
}

}  // namespace linpoint::detail
