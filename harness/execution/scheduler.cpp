#include "harness/execution/scheduler.hpp"

#include <algorithm>
#include <bit>

#include <linpoint/error.hpp>

#include "harness/process/child.hpp"

extern "C" char __executable_start[], _end[];

namespace linpoint::detail {
namespace {

constexpr std::uint32_t kStepsInAYield = 10;
constexpr std::uint32_t kSetUpAllowance = 30;  // Constructors may do far more than operations.

Scheduler* the_scheduler = nullptr;

/// The first of `threads` after `thread`, going round.
int next_after(ThreadSet threads, int thread) {
  return (thread + 1 + std::countr_zero(std::rotr(threads, thread + 1))) % kMostFibers;
}

/// A handler may add more.
void call_in_reverse(Scheduler::Handlers& handlers) {
  while (!handlers.empty()) {
    const auto [handler, argument] = handlers.back();
    handlers.pop_back();
    handler(argument);
  }
}

}  // namespace

Scheduler::Scheduler(bool own_storage, std::vector<Range> globals, Range unshared)
    : fibers_(
          own_storage, [] { the_scheduler->thread_main(); },
          [](int signal) { the_scheduler->crash(describe_signal(signal)); }),
      globals_(std::move(globals)),
      unshared_(unshared) {
  the_scheduler = this;
  heap_.snapshot({});
}

Fault Scheduler::initialize(const std::function<void()>& work) {
  const auto strategy = make_replay({});
  const auto body = [&](int) {
    work();
    static_destructors.clear();  // These statics last.
  };
  const Fault fault = run(1, body, *strategy, {.patience = 1000});
  heap_.snapshot(globals_);
  return fault;
}

Fault Scheduler::run(int threads, const std::function<void(int)>& body, Strategy& strategy,
                     const RunSettings& settings) {
  body_ = &body;
  strategy_ = &strategy;
  settings_ = settings;
  heap_.restore(settings.reuse_memory);
  for (int t = 0; t < threads; ++t) {
    Thread& thread = threads_[static_cast<std::size_t>(t)];
    thread.exit_handlers.clear();
    thread = {
        .spin = {}, .stack = fibers_.stack(t), .exit_handlers = std::move(thread.exit_handlers)};
    fibers_.restart(t);
  }
  schedule_.clear();
  fault_ = Fault::none;
  unreleased_ = ~ThreadSet{0} >> (kMostFibers - threads);
  alive_ = only(0);
  blocked_ = timed_ = parked_ = in_operation_ = awaiting_ = 0;
  accesses_ = 0;
  version_ = 1;
  ran_ = stalled_ = last_chosen_ran_ = 0;
  allowed_ = Turn::kUnlimited;
  chosen_ = fair_ = spoiled_ = false;
  clock = 1'000'000'000;
  dice = Random(0);
  library_mutex = {};
  static_destructors.clear();

  self_ = threads_.data();
  self_->started = true;
  active = this;
  fibers_.switch_to(0);
  active = nullptr;
  strategy.end(chosen_ ? ran_ : last_chosen_ran_);
  return fault_;
}

void Scheduler::thread_main() {
  try {
    (*body_)(thread());
    call_in_reverse(self_->exit_handlers);
    if ((alive_ | awaiting_) == only(thread())) call_in_reverse(static_destructors);
  } catch (const Error& error) {
    end_child(ChildExit::refused, error.what());
  } catch (...) {
    crash_text_ = describe_exception();
    fault_ = Fault::crash;
  }
  if (fault_ != Fault::none) fail(fault_);
  alive_ &= ~only(thread());
  changed();
  if (alive_ == 0) alive_ = std::exchange(awaiting_, 0);
  if (alive_ == 0) fail(Fault::none);
  reschedule(Why::stopped);
  std::abort();
}

void Scheduler::fail(Fault fault) {
  fault_ = fault;
  faulty_thread_ = thread();
  if (settings_.tracer != nullptr && fault == Fault::use_after_free)
    settings_.tracer->forget_value();
  if (settings_.tracer != nullptr && fault != Fault::crash) settings_.tracer->settle();
  fibers_.switch_to(Fibers::kHost);
  std::abort();
}

void Scheduler::crash(std::string_view text) {
  crash_text_ = text;
  fail(Fault::crash);
}

void Scheduler::release() {
  alive_ = unreleased_;
  unreleased_ = 0;
  self_->started = false;  // Like the others, it has no step to finish.
  reschedule(Why::stopped);
}

void Scheduler::await_others() {
  if (alive_ != only(thread())) {
    awaiting_ = only(thread());
    alive_ &= ~awaiting_;
    reschedule(Why::stopped);
  }
  // What is left is no part of the schedule.
  if (std::exchange(chosen_, false)) last_chosen_ran_ = ran_;
  allowed_ = Turn::kUnlimited;
  unreleased_ = alive_;
}

void Scheduler::begin_operation(bool claims_progress) {
  step(false);
  in_operation_ |= only(thread());
  self_->spin = {};
  self_->fresh = true;
  self_->claims = claims_progress && settings_.test_claims;
}

void Scheduler::end_operation() {
  in_operation_ &= ~only(thread());
  self_->fresh = self_->claims = false;
  stalled_ = 0;
  if (std::exchange(fair_, false) || std::exchange(spoiled_, false)) allowed_ = ran_;
}

bool Scheduler::shared_elsewhere(std::uintptr_t address) const {
  if (std::ranges::any_of(globals_, [&](const Range& range) { return range.holds(address); }))
    return true;
  return !Range::of(__executable_start, _end).holds(address) && !fibers_.storage().holds(address);
}

bool Scheduler::is_stack_or_static(std::uintptr_t address) const {
  return fibers_.stacks().holds(address) || Range::of(__executable_start, _end).holds(address);
}

void Scheduler::trace(const Access& access) {
  settings_.tracer->record(thread(), access, accesses_, heap_);
}

void Scheduler::cas_failed(bool spoiled) {
  settings_.tracer->amend(Access::failed_cas);
  if (!spoiled) return;
  // Let the operation finish its retry, so that the rest of the schedule stays in step.
  spoiled_ = allowed_ != Turn::kUnlimited;
  allowed_ = Turn::kUnlimited;
}

void Scheduler::overdue() {
  if (settings_.heartbeat != nullptr)
    settings_.heartbeat->store(accesses_, std::memory_order_relaxed);
  const bool on_trial = self_->claims && allowed_ == Turn::kUnlimited;
  const bool others_paused = (in_operation_ & ~only(thread())) != 0;
  if (on_trial && others_paused && std::min(ran_, stalled_) > kBlockedAfter * settings_.patience)
    fail(Fault::blocking);
  const std::uint32_t allowance = in_operation_ != 0 ? 1 : kSetUpAllowance;
  if (stalled_ / allowance > kLivelockAfter * settings_.patience) fail(Fault::livelock);
  if (stalled_ % kFairAfter < kStepsInAYield + 2) time_out();
  if (fair_ || on_trial) return;
  fair_ = true;
  allowed_ = ran_;
}

void Scheduler::yield(const void* pc) {
  self_->fresh = false;
  if (settings_.tracer != nullptr) trace({nullptr, 0, Access::yield, 0, pc});
  stalled_ += kStepsInAYield;
  step(true);
}

bool Scheduler::block(const Access& on, int holder, bool timed, bool breaks_claim) {
  if (settings_.tracer != nullptr) {
    trace({on.address, 0, Access::blocked, 0, on.pc});
    settings_.tracer->note_holder(holder);
  }
  if (self_->claims && breaks_claim && !timed && (alive_ & ~blocked_ & ~only(thread())) != 0)
    fail(Fault::blocking);
  if (++stalled_ > kFairAfter) overdue();
  blocked_ |= only(thread());
  if (timed) timed_ |= only(thread());
  self_->blocked_on = on.address;
  self_->blocked_since = accesses_;
  reschedule(Why::stopped);
  timed_ &= ~only(thread());
  self_->fresh = true;  // Being chosen was the switch point for its next try.
  return !std::exchange(self_->timed_out, false);
}

int Scheduler::wake(const volatile void* address, int most) {
  changed();
  int woken = 0;
  for (; woken < most; ++woken) {
    const Thread* longest = nullptr;
    for (ThreadSet rest = blocked_; rest != 0; rest &= rest - 1) {
      const Thread& other = threads_[static_cast<std::size_t>(std::countr_zero(rest))];
      if (other.blocked_on == address &&
          (longest == nullptr || other.blocked_since < longest->blocked_since))
        longest = &other;
    }
    if (longest == nullptr) break;
    blocked_ &= ~only(static_cast<int>(longest - threads_.data()));
  }
  return woken;
}

void Scheduler::time_out() {
  for (ThreadSet rest = timed_ & blocked_; rest != 0; rest &= rest - 1) {
    threads_[static_cast<std::size_t>(std::countr_zero(rest))].timed_out = true;
  }
  blocked_ &= ~timed_;
}

Turn Scheduler::choose(Why why) {
  if (why == Why::spinning) parked_ |= only(thread());
  if ((alive_ & ~blocked_ & ~parked_) == 0) time_out();
  const ThreadSet able = alive_ & ~blocked_;
  if (able == 0) fail(Fault::deadlock);
  const ThreadSet ready = able & ~parked_;
  // Uneven turns keep two threads from chasing each other in step for ever.
  if (fair_)
    return {next_after(able, thread()), 1 + static_cast<std::uint32_t>(scramble(stalled_) % 200)};
  if (ready == 0 || unreleased_ != 0) return {next_after(able, thread())};

  const bool alone = std::has_single_bit(alive_);
  const Turn turn =
      strategy_->next({ready, why == Why::preempted ? thread() : -1, last_chosen_ran_, alone});
  schedule_.push_back(turn);
  chosen_ = true;
  return turn;
}

void Scheduler::reschedule(Why why) {
  if (std::exchange(chosen_, false)) {
    last_chosen_ran_ = ran_;
  } else if (why == Why::preempted) {
    why = Why::stopped;  // The end of a turn that the scheduler gave is no preemption.
  }
  if (settings_.tracer != nullptr) settings_.tracer->settle();
  const Turn turn = choose(why);
  self_ = &threads_[static_cast<std::size_t>(turn.thread)];
  ran_ = std::exchange(self_->started, true) ? 1 : 0;
  allowed_ = turn.steps;
  if (turn.thread != thread()) fibers_.switch_to(turn.thread);
}

void* Scheduler::allocate(std::size_t size, std::size_t alignment, const void* pc) {
  if (settings_.tracer != nullptr) settings_.tracer->settle();
  void* const pointer = heap_.allocate(size, alignment);
  if (settings_.tracer != nullptr) trace({pointer, 0, Access::allocate, 0, pc});
  return pointer;
}

void Scheduler::free(void* pointer, const void* pc) {
  if (settings_.tracer != nullptr) trace({pointer, 0, Access::free, 0, pc});
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  const std::uint32_t block = heap_.block_at(address);
  if (heap_[block].address != address) crash("freed a pointer that is not the start of a block");
  if (heap_[block].freed) fail(Fault::double_free);
  heap_.release(block);
}

}  // namespace linpoint::detail
