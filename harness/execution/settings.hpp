// What `Execution::run` is given besides the threads and the strategy.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "harness/execution/memory.hpp"
#include "harness/execution/observer.hpp"
#include "harness/execution/scheduler.hpp"
#include "harness/execution/weak/memory_model.hpp"

namespace linpoint::detail {

/// The memory models, the strongest first.
enum class Consistency : std::uint8_t { sc, x86, cxx };
inline constexpr std::array<std::string_view, 3> kConsistencyNames = {"sc", "x86", "c++"};
inline std::string_view name_of(Consistency model) {
  return kConsistencyNames[static_cast<std::size_t>(model)];
}

/// How a run is set up. With its scenario and its schedule, this is all that it takes to repeat it.
struct Rules {
  bool reuse_memory = false;  // See `Heap::reuse_at_once`.
  bool test_claims = true;    // See `SchedulerSettings`.
  Sharing sharing = {};
  /// For replaying a schedule of format version 1, in which inline assembly is no switch point, and
  /// the steps of a constructor count towards a stall.
  bool as_version_1 = false;
  FairnessDelay fairness_delay = {};
  /// Leaves gaps between heap blocks, and stops at an access there or past the globals.
  bool check_bounds = false;
  bool stale_reads = false;
  RacePolicy races = RacePolicy::off;
  std::optional<FutureRead> future_read = {};
  bool load_buffering = false;  // Whether relaxed loads are offered for a `future_read` too.
  bool insists = false;         // See `play_closing`.
  TimeRules timing = {};
  /// For a schedule of version 2 or earlier: what libc reads and writes for the subject is no step.
  bool as_version_2 = false;

  bool total_store_order = false;  // Narrows the memory model to what x86 does.
  bool any_seq_cst_order = false;  // See `SeqCstOrder`.
  bool pauses_at_joins = false;    // A join is a switch point even if its thread has ended.

  Consistency consistency() const {
    return !stale_reads ? Consistency::sc : total_store_order ? Consistency::x86 : Consistency::cxx;
  }
  /// The same rules under another memory model, with the checks for races and bounds turned off.
  Rules under(Consistency model) const {
    Rules other{reuse_memory, test_claims, sharing, as_version_1, fairness_delay};
    other.timing = timing;
    other.as_version_2 = as_version_2;
    other.pauses_at_joins = pauses_at_joins;
    other.stale_reads = model != Consistency::sc;
    other.total_store_order = model == Consistency::x86;
    return other;
  }
  bool need_memory_model() const { return stale_reads || races != RacePolicy::off; }
};

/// Changes what the memory model is told about each access. One policy changes memory orders, to
/// find out what would happen if the source had others. Another marks the accesses whose races are
/// suppressed.
class AccessPolicy {
 public:
  virtual ~AccessPolicy() = default;
  /// `callers` are return addresses, outermost first.
  virtual void adjust(Access& access, std::span<const void* const> callers) = 0;
};

/// Makes one CAS fail although it finds what it expects, to ask what would have happened then.
struct ForcedFailure {
  std::uint64_t access = 0;                 // Its `ObservedAccess::number`; 0 for none.
  std::array<std::uint64_t, 2> found = {};  // Another value that its location has had.
  bool reports_found = false;               // If not, `expected` keeps its value.
};

/// What is attached to a run besides its rules: observers, policies and limits.
struct Instruments {
  std::vector<Observer*> observers = {};
  ForcedFailure forced_failure = {};
  AccessPolicy* orders = nullptr;        // For atomic accesses and fences.
  AccessPolicy* suppressions = nullptr;  // For all accesses.
  const Races::Filter* is_known_race = nullptr;
  bool notes_waits = false;  // See `Run::Thread::wait_stack`.
  /// If true, the memory model is not told of invokes and responses. The run's stamps then say
  /// nothing about the order of its calls.
  bool ignores_real_time = false;
  std::uint32_t stuck_factor = 1;  // See `SchedulerSettings`.
  std::atomic<std::uint64_t>* heartbeat = nullptr;
  std::atomic<bool>* started_threads = nullptr;
  // See `SchedulerSettings` for these.
  const std::function<bool()>* should_wait = nullptr;
  double longest_program = 0;
};

}  // namespace linpoint::detail
