// Runs one scenario under one schedule, and judges what happened.
#pragma once

#include <optional>

#include "checker/search/intern_table.hpp"
#include "harness/execution/scheduler.hpp"
#include "harness/record/round_checker.hpp"

namespace linpoint::detail {

struct Outcome {
  Fault fault = Fault::none;
  bool illegal = false;  // The history, as far as it got, is not linearizable.

  bool failed() const { return illegal || fault != Fault::none; }
  /// Whether two failures are one to a reader.
  bool like(const Outcome& other) const {
    return illegal == other.illegal && (illegal || fault == other.fault);
  }
};

/// All that it takes to repeat a run.
struct Trial {
  Scenario scenario;
  Schedule schedule = {};
  bool reuse_memory = false;
  bool test_claims = true;
};

/// Lives in the child process, and there can be only one.
class Runner {
 public:
  /// Throws `Error` if the subject has no twin.
  Runner(const Definition& subject, const Model& model, Journal& journal);

  const Definition& subject() const { return subject_; }
  const Model& model() const { return model_; }
  Journal& journal() const { return journal_; }
  const Scheduler& scheduler() const { return scheduler_; }
  bool saw_switch_point() const { return saw_switch_point_; }

  /// Runs schedules of `strategy` until one fails or `more` says no. The failing one is left in
  /// `trial`.
  Outcome search(Trial& trial, Strategy& strategy, const std::function<bool()>& more);
  Outcome repeat(const Trial& trial, RunSettings settings = {});
  /// Whether a thread that seemed stuck still is after far more steps. If not, later runs wait
  /// longer too.
  bool confirm(const Trial& trial, const Outcome& outcome);

 private:
  void load(const Scenario& scenario);
  Outcome run(const Trial& trial, Strategy& strategy, RunSettings settings);
  void play(int thread);
  void call(Record& record, void* handle);
  bool history_is_illegal();

  const Definition& subject_;
  const Model& model_;
  Journal& journal_;
  Scheduler scheduler_;
  RoundChecker checker_;
  const Definition* twin_ = nullptr;
  std::vector<char> claims_;  // By method.
  const std::function<void(int)> play_ = [this](int thread) { play(thread); };
  std::uint32_t patience_ = 1;
  bool saw_switch_point_ = false;

  const Scenario* scenario_ = nullptr;
  void* object_ = nullptr;
  std::int64_t stamp_ = 0;

  // Many schedules of a scenario give the same history. Each is compared in full, and decided once.
  struct Known {
    bool illegal;
    std::uint32_t operations;
    std::uint32_t overlapping;
  };
  Scenario loaded_;
  std::optional<InternTable> histories_;
  std::vector<Known> known_;
  std::vector<std::uint64_t> key_;
};

}  // namespace linpoint::detail
