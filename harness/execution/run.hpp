// What the parts of an execution share while a run is under way. See execution.hpp for the parts.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "harness/execution/origins.hpp"
#include "harness/execution/running.hpp"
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

/// Where the memory model first met something opaque.
struct OpaqueSite {
  const void* pc;
  const void* library = nullptr;  // For prebuilt code, an address in it.
};

struct Run final : MemoryModel::Host {
  struct Thread {
    std::uint32_t steps = 0;
    /// The steps before its present call, plus those of the call that touched only its own stack.
    /// If this equals `steps` at the end of the call, the call touched nothing shared.
    std::uint32_t unshared_steps = 0;
    std::uint32_t pauses = 0;  // Since its latest step, which was `step_before_pauses`.
    std::uint32_t step_before_pauses = 0;
    std::uint32_t private_writes = 0;  // Counts writes to its own thread-local variables.
    int trusted = 0;                   // Above 0, its plain accesses race on purpose.
    bool is_reaching_out = false;      // It is in a system call that others could notice.
    bool stores_unseen = false;        // The C++ library is going to make an atomic store for it.
    /// The subject's stack pointer at its latest hook. Frames below this have returned.
    std::uintptr_t stack_pointer = 0;
    std::vector<const void*> callers;  // Kept only where `Running::keeps_callers`.
    /// Where it sleeps, unless it is in a join. Kept only with `Instruments::notes_waits`.
    CallStack wait_stack{};
    std::function<void*()> body;  // Of a thread that the subject started.
    bool* ended = nullptr;        // Set when it ends, for whoever may join it.
  };

  Run(Carrier& its_carrier, MemoryLayout layout)
      : carrier(its_carrier), memory(std::move(layout), its_carrier.is_real()) {}

  bool is_program() const { return longest_program != 0; }
  int thread() const { return scheduler.thread(); }
  Thread& self() { return own[thread()]; }
  MemoryModel::Actor actor() { return {thread(), self().steps}; }
  bool is_on_own_stack(std::uintptr_t address) const {
    return memory.of_thread(thread()).stack.holds(address);
  }

  /// Every access comes here just before it happens. Another thread may run first.
  [[gnu::always_inline]] void step(const Access& access, int other = -1) {
    finish_access();
    scheduler.before(access);
    ++accesses;
    ++self().steps;
    if (observed) tell(access, other);
  }
  /// `step`, for an access that touches its address. Ends the run if that memory has been freed.
  [[gnu::always_inline]] void submit(const Access& access) {
    step(access);
    if (Heap::holds(access.at())) {
      if (memory.heap().is_freed(access.at())) stop_at_freed_memory(access);
    } else {
      note_access_outside_heap(access);
    }
  }
  /// A fast path for `submit`. Most accesses come while one thread fills or drains a structure, and
  /// no observer watches. For such an access to the heap, this does all that `submit` would, and
  /// returns true. It calls no function, so that a hook needs no stack frame for it.
  [[gnu::always_inline]] bool submit_alone(const volatile void* address) {
    if (observed_alone || modelling ||
        !memory.heap().is_small_and_live(reinterpret_cast<std::uintptr_t>(address)) ||
        !scheduler.pass_alone())
      return false;
    ++accesses;
    ++self().steps;
    return true;
  }
  /// Notes that the latest access has taken effect. Call this before anything that may switch
  /// threads.
  void finish_access() {
    model.settle();
    if (tells_done) tell_all([](Observer& observer) { observer.on_done(); });
  }

  template <class Tell>
  [[gnu::noinline]] void tell_all(Tell tell) {
    if (scheduler.is_let_go()) return;
    const OwnCode own_code;
    for (Observer* observer : instruments->observers) tell(*observer);
  }
  void tell(const Access& access, int other = -1);
  /// The latest access turned out to be a failed CAS or a failed lock.
  void note_failure(Access::Kind kind) {
    if (observed) tell_all([kind](Observer& observer) { observer.on_failure(kind); });
  }
  /// The present step touches something shared besides its access.
  void note_effect(const volatile void* address, std::size_t size, Access::Kind kind) {
    if (observed)
      tell_all([=](Observer& observer) { observer.on_effect({address, size, kind, nullptr}); });
  }
  std::uint64_t ask(ChoiceKind kind, std::uint64_t options, const Access& access,
                    std::uint32_t part = 0);
  /// The memory model runs only while there are several threads.
  void update_modelling();

  /// Ends the run. `text` continues "the subject ...".
  [[noreturn]] void fail(StopReason reason, std::string_view text);
  /// Ends the run, because the subject does what we cannot follow. `what` continues "it ...".
  [[noreturn]] void refuse(std::string_view what) { fail(StopReason::limit, what); }

  Carrier& carrier;
  const Instruments* instruments = nullptr;
  bool observed = false;
  bool observed_alone = false;  // Some observer `wants_set_up`.
  bool tells_done = false;      // Some observer `wants_done`.
  bool modelling = false;
  bool under_way = false;
  double longest_program = 0;  // That of the instruments, which do not outlast the run.
  /// This process is a short-lived copy, and must change nothing outside itself. See
  /// explore/forays.hpp.
  bool is_foray = false;
  bool has_seen_cas = false;  // In any run.
  bool is_unwinding = false;
  bool adjusts = false;  // There is an `AccessPolicy`.
  /// A whole program has yet to start its first thread. What it does is not part of any schedule.
  bool setting_up = false;
  std::uint64_t accesses = 0;
  std::uint64_t yields = 0;
  std::uint64_t accesses_at_streak = 0;  // See `Accesses::can_skip`.
  Rules rules;
  Access adjusted{};  // The latest access, with the orders of an `AccessPolicy`.

  Memory memory;
  Threads threads;
  Choices choices;
  Clock clock{threads, accesses};
  Scheduler scheduler{threads, carrier, choices, clock};
  Races races;
  MemoryModel model{*this, races};
  std::vector<Range> trusted;
  PerThread<Thread> own;

  std::string stop_text;
  CallStack stop_stack{};                     // Where `fail` was called.
  std::map<Opaque, OpaqueSite> opaque_sites;  // From all runs.
  Origins origins;                            // Likewise.

 private:
  void note_access_outside_heap(const Access& access);
  [[noreturn]] void stop_at_freed_memory(const Access& access);
  [[noreturn]] void cancel_access(StopReason reason, std::string_view text);
  std::uint64_t choose(ChoiceKind kind, const Access& access, std::uint32_t offset,
                       std::uint64_t options) override;
  void on_anomaly(const Anomaly& read) override;
  void on_unseen_write(const Access& access) override;
};

/// The running thread's callers, found by unwinding. If `from` is given, they start there.
CallStack unwind(const void* from = nullptr);
/// A `CallStack` from `pc` and a list of callers, in which the outermost comes first.
CallStack stack_from(const void* pc, std::span<const void* const> callers);

}  // namespace linpoint::detail
