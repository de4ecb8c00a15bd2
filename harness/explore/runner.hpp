// Runs one scenario under one schedule, and judges what happened.
#pragma once

#include <optional>

#include <linpoint/run.hpp>

#include "harness/execution/execution.hpp"
#include "harness/explore/handovers.hpp"
#include "harness/explore/verdict_cache.hpp"
#include "harness/trace/order_sites.hpp"

namespace linpoint::detail {

/// All that it takes to repeat a run.
struct Trial {
  Scenario scenario;
  Schedule schedule = {};
  Rules rules = {};
};

struct RunResult {
  StopReason stop = StopReason::finished;
  bool illegal = false;  // The history, as far as it got, is not linearizable.
  bool racy = false;     // It has a data race that fails it.

  bool failed() const { return illegal || racy || stop != StopReason::finished; }
  /// Whether the two runs ended in the same kind of failure, or both passed.
  bool like(const RunResult& other) const {
    return failed() == other.failed() && illegal == other.illegal &&
           (illegal || stop == other.stop);
  }
};

/// A trial that fails, and how.
struct Counterexample {
  Trial trial;
  RunResult result;

  /// Whether it has an anomaly, such as a stale read, or fails only by a race.
  bool needs_memory_model() const;
};

class Runner;

/// Makes a runner pass over some failures.
class FailureFilter {
 public:
  virtual void equip(Instruments& instruments) = 0;
  /// The result of the runner's latest run, which has failed, with any known failure taken out.
  virtual RunResult without_known(const Runner& runner, RunResult result) = 0;

 protected:
  ~FailureFilter() = default;
};

/// Lives in the child process, which can have only one runner.
class Runner {
 public:
  /// `twin` is the subject's instrumented form.
  Runner(const Definition& subject, const Definition& twin, Journal& journal, Execution& execution);

  const Definition& subject() const { return subject_; }
  const Definition& twin() const { return twin_; }
  /// The structure of the latest run.
  const void* object() const { return object_; }
  const Model& model() const { return *model_; }
  Journal& journal() const { return journal_; }
  const Execution& execution() const { return execution_; }
  /// What the latest run has left.
  const Run& state() const { return execution_.state(); }
  Run& state() { return execution_.state(); }
  /// Whether each run takes a process of its own, and so is slow however short it is.
  bool forks() const { return state().carrier.is_real(); }
  /// The methods that have returned, but have never been seen to touch shared memory.
  std::vector<std::string> unseen_methods() const;

  /// The work of all runs so far, in accesses or their like. It stands in for time.
  std::uint64_t effort() const { return effort_; }
  /// What a run costs besides its accesses.
  std::uint64_t effort_of_a_run() const;
  void add_effort(std::uint64_t effort) { effort_ += effort; }

  /// How many runs have stopped at a limit of linpoint's own, and what the latest of them did, as a
  /// phrase that continues "the subject ...". Such a run does not count as a failure, so a search
  /// must check this before it reports a pass.
  std::uint64_t limits_met() const { return limits_met_; }
  const std::string& limit() const { return limit_; }
  /// Sets the time limit for one run of a program.
  void allow_seconds(double seconds) { longest_program_ = seconds; }
  /// The first run of `search`, if that passed.
  const std::optional<Trial>& first_pass() const { return first_pass_; }
  std::uint64_t accesses_of_first_pass() const { return accesses_of_first_pass_; }

  /// All runs use these orders from now on, or those of the source if null.
  void set_orders(AccessPolicy* orders) { orders_ = orders; }
  /// Later runs use these memory orders in place of the source's. An empty set restores the
  /// source's.
  void weaken(const OrderChanges& changes) { weakened_.change(changes); }
  /// Makes `weakened()` list the sites that run, even where nothing is weakened.
  void list_sites() { lists_sites_ = true; }
  const SiteOrders& weakened() const { return weakened_; }
  void set_filter(FailureFilter* filter) { filter_ = filter; }
  /// For each harmless race that `search` has seen, the first run that had it.
  const std::vector<Trial>& racy_trials() const { return racy_trials_; }
  /// Whether the calls that the present run has made so far have no legal order. This check is not
  /// counted in the journal's tally.
  bool is_illegal_so_far();
  void renew_reruns() { execution_.state().races.renew_reruns(); }

  /// One schedule of `strategy`, which is left in `trial`.
  RunResult run_once(Trial& trial, Strategy& strategy, Instruments instruments);
  /// Runs schedules of `strategy` until one fails or `more` says no. The failing one is left in
  /// `trial`.
  RunResult search(Trial& trial, Strategy& strategy, const std::function<bool()>& more,
                   Instruments instruments = {});
  /// Lays the scenario out in the journal, unless it is there already.
  void load(const Scenario& scenario);
  /// One run of a search, after `load` and `Strategy::begin`. It leaves `try_future_reads` to the
  /// caller.
  RunResult run_next(const Trial& trial, Strategy& strategy, Instruments& instruments);
  /// Whether the latest run has races for `try_future_reads`.
  bool has_reruns(const Rules& rules) const {
    return !state().races.reruns().empty() && rules.consistency() == Consistency::cxx;
  }
  RunResult repeat(const Trial& trial, Instruments instruments = {});
  /// For a livelock or a blocked call, repeats the run with far higher limits on steps, and returns
  /// whether the thread is still stuck. If it was only slow, later runs get higher limits too. True
  /// for any other failure.
  bool confirm(const Counterexample& found);

 private:
  struct MethodState {
    bool claims_progress;
    bool returned = false;
    bool touched_shared = false;
  };

  RunResult run(const Trial& trial, Strategy& strategy, Instruments& instruments);
  StopReason settle(StopReason stop);
  void forget_real_time();
  void play(int thread);
  void play_program();
  void call(Record& record, void* handle);

  const Definition& subject_;
  const Definition& twin_;
  std::shared_ptr<const Model> model_;
  Journal& journal_;
  Execution& execution_;
  Calls calls_;
  VerdictCache verdicts_;
  std::vector<MethodState> methods_;
  const Execution::Body play_ = [this](int thread) { play(thread); };
  std::function<bool()> should_wait_;  // Empty if no call waits.
  Handovers handovers_;
  std::uint32_t stuck_factor_ = 1;
  std::uint64_t effort_ = 0;
  AccessPolicy* orders_ = nullptr;
  FailureFilter* filter_ = nullptr;
  std::vector<Trial> racy_trials_;
  SiteOrders weakened_;
  bool lists_sites_ = false;
  double longest_program_ = RunOptions().hang_seconds;
  std::uint64_t limits_met_ = 0;
  std::string limit_;
  std::optional<Trial> first_pass_;
  std::uint64_t accesses_of_first_pass_ = 0;

  std::optional<Scenario> scenario_;
  void* object_ = nullptr;
  std::int64_t stamp_ = 0;
  bool insists_ = false;
};

/// " near file.cpp:12", for the innermost line of the subject's; or nothing.
std::string near(std::span<const void* const> stack);
/// For a run that has stopped at `StopReason::limit`, a phrase that continues "the subject ...".
std::string tell_limit(const Run& run);

}  // namespace linpoint::detail
