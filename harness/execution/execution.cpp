#include "harness/execution/execution.hpp"

#include <fmt/core.h>

#include <linpoint/error.hpp>

#include "harness/process/child.hpp"

namespace linpoint::detail {
namespace {

/// Runs each thread to its end, and gives the usual answer to everything.
class Uneventful final : public Strategy {
 public:
  bool begin() override { return true; }
  Turn next(const SwitchPoint& point) override { return {first_of(point.ready)}; }
  std::uint64_t answer(const Question& /*question*/) override { return 0; }
};

}  // namespace

void refuse(std::string_view what) {
  end_child(ChildExit::refused,
            fmt::format("it {}, which explore does not model; use stress", what));
}

Execution::Execution(bool own_storage, std::vector<Range> globals, Range unshared)
    : fibers_(
          own_storage, [] { current->thread_main(); },
          [](int signal) { current->crash(describe_signal(signal)); }),
      memory_(fibers_, std::move(globals), unshared) {}

StopReason Execution::initialize(const std::function<void()>& work) {
  Uneventful strategy;
  const StopReason reason = run(1, [&](int) { work(); }, strategy, {}, {.patience = 1000});
  if (threads_.alive() != 0 && reason == StopReason::finished)
    refuse("leaves a thread running from a static initializer");
  memory_.snapshot();
  return reason;
}

StopReason Execution::run(int threads, const Body& body, Strategy& strategy, const Rules& rules,
                          const Instruments& instruments) {
  body_ = &body;
  rules_ = rules;
  instruments_ = &instruments;
  accesses_ = private_accesses_ = 0;
  accesses_at_streak_ = UINT64_MAX;
  memory_.restore(rules.reuse_memory, rules.sharing);
  choices_.restart(strategy);
  for (int thread = 0; thread < threads; ++thread) prepare(thread);

  current = this;
  observed_ = !instruments.observers.empty();
  skipped_bytes_ = rules.sharing.stacks ? 0 : Fibers::kStackBytes;
  const StopReason reason =
      scheduler_.run(threads, {rules.test_claims, instruments.patience, instruments.heartbeat});
  current = nullptr;
  observed_ = false;
  skipped_bytes_ = 0;
  strategy.end(scheduler_.last_turn());
  return reason;
}

void Execution::prepare(int thread) {
  Thread& own = own_[static_cast<std::size_t>(thread)];
  own.steps = 0;
  own.callers.clear();
}

void Execution::thread_main() {
  bool threw = false;
  try {
    ((threads_.initial() & only(thread())) != 0 ? *body_ : self().body)(thread());
  } catch (const Error& error) {
    end_child(ChildExit::refused, error.what());
  } catch (...) {
    crash_text_ = describe_exception();
    threw = true;
  }
  if (threw) scheduler_.stop(StopReason::crash);
  finish_access();
  threads_.wake(threads_.waiting_on(&self()));
  scheduler_.end_thread();
}

void Execution::crash(std::string_view text) {
  crash_text_ = text;
  scheduler_.stop(StopReason::crash);
}

void Execution::stop_at_freed_memory() {
  for (Observer* observer : instruments_->observers) observer->on_cancelled();
  scheduler_.stop(StopReason::use_after_free);
}

// ---- A thread's body ----

void Execution::start_the_rest() {
  finish_access();
  scheduler_.start_the_rest();
}

void Execution::await_the_rest() {
  finish_access();
  scheduler_.await_the_rest();
}

void Execution::begin_call(int record, bool claims_progress) {
  finish_access();
  scheduler_.begin_call(claims_progress);
  self().touched_shared = false;
  for (Observer* observer : instruments_->observers) observer->on_call(thread(), record);
}

bool Execution::end_call() {
  finish_access();
  for (Observer* observer : instruments_->observers) observer->on_call(thread(), Observer::kNoCall);
  scheduler_.end_call();
  return self().touched_shared;
}

// ---- Observers and questions ----

void Execution::tell_done() {
  for (Observer* observer : instruments_->observers) observer->on_done();
}

void Execution::tell(const Access& access, int other_thread) {
  for (Observer* observer : instruments_->observers) {
    observer->on_access({access, thread(), self().steps, accesses_,
                         memory_.heap().block_at(access.at()), other_thread, self().callers});
  }
}

std::uint64_t Execution::ask(ChoiceKind kind, std::uint64_t options, const Access& access,
                             std::uint32_t part) {
  return scheduler_.solo() ? 0
                           : choices_.ask({kind, thread(), self().steps, part, options, &access});
}

std::uint64_t Execution::ask_for_seed() {
  return choices_.ask({ChoiceKind::random_seed, thread(), self().steps, 0, INT64_MAX, nullptr});
}

// ---- Memory ----

void Execution::note_private_access(const Access& access) {
  const bool on_stack = memory_.is_on_own_stack(access.at());  // Then `can_skip` has counted it.
  if (!on_stack && ++private_accesses_ % kLongPrivateStreak != 0) return;
  if (std::exchange(accesses_at_streak_, accesses_) != accesses_) return;
  memory_.share(access.at());
  if (on_stack) skipped_bytes_ = 0;
}

void Execution::note_access_outside_heap(const Access& access) {
  if (memory_.is_on_own_stack(access.at())) return;
  self().touched_shared = true;
  memory_.is_shared(access.at());  // Notices a visit to another thread's stack or storage.
}

bool Execution::fails_anyway(const Access& access) {
  if (accesses_ == instruments_->forced_failure.access) {
    // Let the call finish its retry, so that the rest of the schedule stays in step.
    scheduler_.extend_turn();
    note_failure(Access::failed_cas);
    return true;
  }
  if (ask(ChoiceKind::weak_cas, 2, access) == 0) return false;
  note_failure(Access::spurious_cas);
  scheduler_.memory_changed();  // Its retry is no spin.
  return true;
}

void Execution::assembly(const void* pc) {
  if (!rules_.switch_at_assembly) return;
  submit({nullptr, 0, Access::assembly, pc});
  // We cannot tell whether it changes memory. The other threads get to look again, while this one
  // still counts as spinning if it keeps coming back here.
  threads_.unpark_all();
}

void* Execution::allocate(std::size_t size, std::size_t alignment, const void* pc) {
  finish_access();
  void* const pointer = memory_.heap().allocate(size, alignment);
  tell({pointer, 0, Access::allocate, pc});
  return pointer;
}

void Execution::free(void* pointer, const void* pc) {
  finish_access();
  tell({pointer, 0, Access::free, pc});
  Heap& heap = memory_.heap();
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  const std::uint32_t block = heap.block_at(address);
  if (heap[block].address != address) crash("freed a pointer that is not the start of a block");
  if (heap[block].freed) scheduler_.stop(StopReason::double_free);
  heap.release(block);
}

// ---- Locks, waits and threads ----

Access Execution::switch_point(Access::Kind kind, const volatile void* object, const void* pc) {
  const Access access{object, 0, kind, pc};
  submit(access);
  return access;
}

void Execution::yield(const void* pc) {
  finish_access();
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
  scheduler_.memory_changed();
  int woken = 0;
  for (ThreadSet waiters = 0;
       woken < most && (waiters = threads_.waiting_on(on.address, mask)) != 0; ++woken)
    threads_.wake(only(pick_waiter(on, waiters, most - woken)));
  return woken;
}

int Execution::requeue(const Access& on, const volatile void* target, int most) {
  ThreadSet waiters = threads_.waiting_on(on.address);
  int moved = 0;
  for (; moved < most && waiters != 0; ++moved) {
    const int waiter = pick_waiter(on, waiters, most - moved);
    threads_.move_to(waiter, target);
    waiters &= ~only(waiter);
  }
  return moved;
}

void Execution::spawn(Body body, const std::function<void(int)>& announce, const void* pc) {
  if (threads_.count() == kMostLogicalThreads)
    refuse(fmt::format("starts more than {} threads in one run", kMostLogicalThreads));
  finish_access();
  const int child = scheduler_.add_thread();
  prepare(child);
  own_[static_cast<std::size_t>(child)].body = std::move(body);
  self().touched_shared = true;
  tell({nullptr, 0, Access::spawn, pc}, child);
  announce(child);
  scheduler_.offer_switch();
}

void Execution::join(int thread, const void* pc) {
  finish_access();
  if ((threads_.alive() & only(thread)) != 0) {
    tell({nullptr, 0, Access::blocked, pc}, thread);
    scheduler_.sleep({.object = &own_[static_cast<std::size_t>(thread)]});
  }
  tell({nullptr, 0, Access::join, pc}, thread);
}

}  // namespace linpoint::detail
