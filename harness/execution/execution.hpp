// One run of the subject's code, on logical threads, with every open choice made by a strategy.
//
//   hooks ──accesses──► Execution ──► Scheduler, Threads   who may run, who waits for what
//                          │      ──► Memory               the heap, mappings and globals
//                          │      ──► MemoryModel          what a load may return; races
//                          │      ──► Observers            such as the tracer
//                          ▼
//                       Choices ◄── a strategy, or a saved schedule
//
// A hook only translates a call of the subject's into the calls below, and returns the answer.
#pragma once

#include <array>
#include <cstring>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "harness/execution/scheduler.hpp"
#include "harness/execution/settings.hpp"

namespace linpoint::detail {

/// Something that may order memory, though the memory model cannot see how. The model assumes the
/// most that it could do.
enum class Opaque : std::uint8_t {
  assembly,
  prebuilt_call,
  membarrier,
  volatile_access,
  unseen_write
};

class Execution final : MemoryModel::Host {
 public:
  using Body = std::function<void(int thread)>;

  /// Set while the subject's code runs under an execution.
  static inline Execution* current = nullptr;

  /// There can be one in a process. See `Fibers` and `Memory` for the arguments.
  Execution(bool own_storage, std::vector<Range> globals, Range unshared);

  // ---- For whoever sets up runs ----

  /// Runs `work` once, and makes the memory that it leaves the start of every run.
  StopReason initialize(const std::function<void()>& work);
  /// Calls `body` on each of `threads`. Thread 0 is alone until it calls `start_the_rest`.
  StopReason run(int threads, const Body& body, Strategy& strategy, const Rules& rules,
                 const Instruments& instruments);

  const Schedule& schedule() const { return choices_.schedule(); }
  const std::string& crash_text() const { return crash_text_; }
  /// The thread that was running when the run stopped.
  int last_thread() const { return fibers_.previous(); }
  int thread_count() const { return threads_.count(); }
  std::uint64_t accesses() const { return accesses_; }
  std::uint64_t yields() const { return yields_; }
  bool solo() const { return scheduler_.solo(); }
  /// Whether some choice of this run was made without the strategy.
  bool overruled() const { return scheduler_.imposed() || choices_.capped(); }
  const Memory& memory() const { return memory_; }
  const Fibers& fibers() const { return fibers_; }
  const Scheduler& scheduler() const { return scheduler_; }
  Races& races() { return races_; }
  const Races& races() const { return races_; }
  /// Where the memory model first met each kind, in any run.
  const std::map<Opaque, const void*>& opaque_sites() const { return opaque_sites_; }

  // ---- For a thread's body ----

  void start_the_rest();
  void await_the_rest();
  /// `record` is the call's place in the journal. The memory model may lower `*invoke` later on.
  void begin_call(int record, bool claims_progress, std::int64_t* invoke);
  /// Returns whether the call made any access outside its own stack.
  bool end_call(std::int64_t response);

  /// Stands for an access by the caller to data of its own, before or after the call in `record`.
  struct Handover {
    int thread = 0;
    int record = 0;
    Time time = 0;  // 0 if every thread knows of it.
  };
  Handover hand_over(int record) {
    return {thread(), record, modelling_ ? model_.tick(thread()) : 0};
  }
  /// It is a race unless that access happens before now.
  void take_over(const Handover& from, int record);

  // ---- For the hooks: memory ----

  /// A quick test that spares most plain accesses the rest: those to the thread's own stack.
  [[gnu::always_inline]] static bool can_skip(const volatile void* address) {
    return Fibers::distance_on_stack(address) < skipped_bytes_ &&
           (++private_accesses_ % kLongPrivateStreak) != 0;
  }
  /// A plain read or write, which the subject's own code then makes.
  [[gnu::always_inline]] void plain(const Access& access) {
    const bool writes = access.kind == Access::write;
    if (!memory_.is_shared(access.at())) return note_private_access(access);
    submit(access);
    if (writes) scheduler_.memory_changed();
    if (modelling_) model_plain(access);
  }
  // These note the size before they submit the access, so that it stays a constant for the
  // compiler.
  [[gnu::always_inline]] void load(const Access& access, void* out) {
    const std::size_t size = access.size;
    submit(access);
    if (modelling_) return model_.load(actor(), adjusted(access), out);
    std::memcpy(out, access.data(), size);
  }
  [[gnu::always_inline]] void store(const Access& access, const void* value) {
    const std::size_t size = access.size;
    submit(access);
    if (modelling_) return model_store(access, value);
    overwrite(access, value, size, 0);
  }
  /// Replaces the value by the one that `next(old value)` points to.
  template <class Next>
  [[gnu::always_inline]] void update(const Access& access, Next next) {
    const std::size_t size = access.size;
    submit(access);
    const MemoryModel::Source source = source_of(access, nullptr);
    if (source.is_stale())
      return model_.update_stale(actor(), adjusted(access), source, next(model_.value_of(source)));
    overwrite(access, next(access.data()), size, source.location);
  }
  /// On failure, `expected` gets the value that was found.
  [[gnu::always_inline]] bool compare_exchange(const Access& access, void* expected,
                                               const void* desired) {
    const std::size_t size = access.size;
    submit(access);
    const MemoryModel::Source source = source_of(access, expected);
    if (source.is_stale()) return model_stale_cas(access, source, expected, desired);
    const bool matched = std::memcmp(access.data(), expected, size) == 0;
    if (observed_) note_effect(expected, size, matched ? Access::read : Access::write);
    const bool suspect = access.weak || accesses_ == instruments_->forced_failure.access;
    if (matched && !(suspect && fails_anyway(access)))
      return overwrite(access, desired, size, source.location), true;
    if (!matched) note_failure(Access::failed_cas);
    modelling_ ? model_failed_cas(access, expected)
               : void(std::memcpy(expected, access.data(), size));
    if (matched && accesses_ == instruments_->forced_failure.access &&
        instruments_->forced_failure.reports_found)
      std::memcpy(expected, forced_value(), size);
    return false;
  }
  /// What a CAS that was made to fail can claim to have found.
  const void* forced_value() const { return instruments_->forced_failure.found.data(); }
  void fence(const Access& access) {
    submit(access);
    if (modelling_) model_.fence(thread(), adjusted(access).order);
  }
  /// A locked instruction or a fence in inline assembly, which the subject's own code then makes.
  void assembly(const void* pc);
  /// A pause in inline assembly. Many in a row are a spin on something that we cannot see.
  void pause(const void* pc);
  /// The subject is about to call prebuilt code, of which we may know that it does not synchronize.
  void prebuilt_call(bool may_synchronize, const void* pc);
  void order_everything(Opaque why, const void* pc);
  /// For TSan's annotations: plain accesses in this range, or of this thread for a while, race on
  /// purpose.
  void trust(Range range) { trusted_.push_back(range); }
  void trust_thread(bool begin) { self().trusted += begin ? 1 : -1; }

  void* allocate(std::size_t size, std::size_t alignment, const void* pc);
  void free(void* pointer, const void* pc);
  Mappings& mappings() { return note_effect(nullptr, 0, Access::assembly), memory_.mappings(); }

  // ---- For the hooks: locks, waits and threads ----

  /// A switch point before a lock, a wait or a wake-up, which the hook then carries out.
  Access switch_point(Access::Kind kind, const volatile void* object, const void* pc);
  /// Tells the observers that the latest access was a failed CAS or a failed lock.
  void note_failure(Access::Kind kind) {
    for (Observer* observer : instruments_->observers) observer->on_failure(kind);
  }
  /// Tells the observers of something shared that the present step touches besides its access.
  void note_effect(const volatile void* address, std::size_t size, Access::Kind kind);
  /// The hook has changed something that a spinning thread may be waiting for.
  void state_changed() { scheduler_.memory_changed(); }
  void yield(const void* pc);
  /// What a thread did before it released an object happens before what follows a later acquire.
  void release(const volatile void* object);
  void acquire(const volatile void* object);
  /// A store or a load that is part of the present step, and so no switch point. The load is never
  /// stale.
  void store_at_once(const Access& access, const void* value);
  void load_at_once(const Access& access, void* out);
  /// The kernel's futex calls make one.
  void full_fence() {
    if (modelling_) model_.fence(thread(), Order::seq_cst);
  }

  enum class Woken { by_signal, spuriously, by_deadline };
  Woken sleep(const Access& on, const Wait& wait, bool may_wake_spuriously);
  /// Wakes up to `most` of the threads that sleep on the object, and returns how many.
  int wake(const Access& on, int most = kMostLogicalThreads, std::uint32_t mask = ~0U);
  /// Makes up to `most` of those threads sleep on another object, and returns how many.
  int requeue(const Access& on, const volatile void* target, int most);

  /// Starts a thread that calls `body`. Before it can run, `announce` is told its number.
  void spawn(Body body, const std::function<void(int)>& announce, const void* pc);
  void join(int thread, const void* pc);
  /// Keeps a thread from ever running again, as the exit of its process would.
  void abandon(int thread) { threads_.end(thread); }

  int thread() const { return fibers_.current(); }
  /// The strategy's seed for the subject's random numbers.
  std::uint64_t ask_for_seed();
  /// Whether the two calls below are needed.
  static bool keeps_callers() { return keeps_callers_; }
  void enter_function(const void* caller) { self().callers.push_back(caller); }
  void leave_function() {
    if (!self().callers.empty()) self().callers.pop_back();
  }

  [[noreturn]] void crash(std::string_view text);

 private:
  struct Thread {
    std::uint32_t steps = 0;
    std::uint32_t unshared_steps =
        0;                     // Those before its present call, and since then on its own stack.
    std::uint32_t pauses = 0;  // Since its latest step, which was `step_before_pauses`.
    std::uint32_t step_before_pauses = 0;
    int trusted = 0;
    std::vector<const void*> callers;  // Kept only for observers and for an order policy.
    Body body;                         // Of a thread that the subject started.
  };

  /// A thread that makes this many accesses to its own memory in a row, with no switch point, may
  /// be spinning on a flag there that no other thread has had the chance to touch yet.
  static constexpr std::uint32_t kLongPrivateStreak = 1 << 20;

  MemoryModel::Actor actor() { return {thread(), self().steps}; }
  Thread& self() { return own_[static_cast<std::size_t>(thread())]; }

  /// Every access comes here just before it happens.
  [[gnu::always_inline]] void submit(const Access& access) {
    finish_access();
    scheduler_.before(access);
    ++accesses_;
    Thread& own = self();
    ++own.steps;
    if (observed_) tell(access);
    if (Heap::holds(access.at())) {
      if (memory_.heap().is_freed(access.at())) stop_at_freed_memory(access);
    } else {
      note_access_outside_heap(access);
    }
  }
  [[gnu::always_inline]] MemoryModel::Source source_of(const Access& update, const void* expected) {
    return modelling_ ? model_.choose_source(thread(), adjusted(update), expected)
                      : MemoryModel::Source{};
  }
  [[gnu::always_inline]] void overwrite(const Access& access, const void* value, std::size_t size,
                                        LocationId location) {
    if (std::memcmp(access.data(), value, size) != 0) {
      std::memcpy(access.data(), value, size);
      scheduler_.memory_changed();
    }
    if (modelling_) model_.stored(actor(), adjusted(access), location);
  }
  const Access& adjusted(const Access& access) {
    if (instruments_->orders == nullptr) return access;
    instruments_->orders->adjust(adjusted_ = access, self().callers);
    return adjusted_;
  }

  /// The memory model runs only while there are several threads.
  void update_modelling();
  void model_plain(const Access& access);
  void model_store(const Access& access, const void* value);
  void model_failed_cas(const Access& access, void* expected, MemoryModel::Source source = {});
  bool model_stale_cas(const Access& access, MemoryModel::Source source, void* expected,
                       const void* desired);
  std::uint64_t choose(ChoiceKind kind, const Access& access, std::uint32_t offset,
                       std::uint64_t options) override;
  void on_anomaly(const Anomaly& read) override;
  void on_unseen_write(const Access& access) override;

  void prepare(int thread);
  void note_access_outside_heap(const Access& access);
  /// The latest access has had its effect. This comes before anything that may switch threads.
  void finish_access() {
    model_.settle();
    if (observed_) tell_done();
  }
  void tell_done();
  void tell_call(int record);
  void note_private_access(const Access& access);
  void tell(const Access& access, int other_thread = -1);
  std::uint64_t ask(ChoiceKind kind, std::uint64_t options, const Access& access,
                    std::uint32_t part = 0);
  bool fails_anyway(const Access& access);
  int pick_waiter(const Access& on, ThreadSet waiters, int most);
  [[noreturn]] void stop_at_freed_memory(const Access& access);
  [[noreturn]] void thread_main();

  // Static, so that the hooks can test them without finding the execution first.
  static inline bool observed_ = false;
  static inline bool keeps_callers_ = false;
  static inline std::size_t skipped_bytes_ = 0;  // A stack's size, or 0 if `can_skip` is off.
  static inline std::uint32_t private_accesses_ = 0;

  Fibers fibers_;
  Memory memory_;
  Threads threads_;
  Choices choices_;
  Scheduler scheduler_{threads_, fibers_, choices_};
  Races races_;
  MemoryModel model_{*this, races_};
  bool modelling_ = false;

  const Body* body_ = nullptr;
  Rules rules_;
  const Instruments* instruments_ = nullptr;
  std::uint64_t accesses_ = 0;
  std::uint64_t yields_ = 0;
  std::uint64_t accesses_at_streak_ = 0;
  std::string crash_text_;
  Access adjusted_{};
  std::map<Opaque, const void*> opaque_sites_;
  std::vector<Range> trusted_;
  std::size_t lasting_trusted_ = 0;  // Those from static initializers.
  std::array<Thread, kMostLogicalThreads> own_;
};

/// Tells the stubs in hooks/assembly.cpp whether a call into prebuilt code is of any interest: 1
/// for one that may synchronize, and 2 for any.
extern "C" [[gnu::visibility("hidden")]] std::uint8_t linpoint_watched_calls;

/// The stubs set this at any such call.
extern "C" [[gnu::visibility("hidden")]] bool linpoint_called_prebuilt;

/// Ends the child process, because the subject does what explore cannot follow. `what` continues
/// "it ...".
[[noreturn]] void refuse(std::string_view what);

}  // namespace linpoint::detail
