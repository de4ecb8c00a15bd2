// Follows an earlier run by the kinds of its steps, and not by their number.
//
// A schedule says "thread 1 takes 17 steps", which means something else once the code has gained a
// printf. An *outline* says which steps those were: a lock, two loads, a store. The follower lets a
// thread run until it has taken such steps in that order, whatever others come between them.
#pragma once

#include <memory>
#include <string>

#include "harness/execution/choices.hpp"
#include "harness/execution/observer.hpp"

namespace linpoint::detail {

/// What one thread did in a row, with a character for each step.
struct Stint {
  int thread;
  std::string steps;
};
using Outline = std::vector<Stint>;

/// Records the outline of a run. Of a long run, it records only the start.
class Outliner final : public Observer {
 public:
  void on_access(const ObservedAccess& seen) override;
  const Outline& outline() const { return outline_; }

 private:
  Outline outline_;
  std::size_t steps_ = 0;
};

/// A strategy for one schedule. It must also be an observer of the run.
class Follower final : public Strategy, public Observer {
 public:
  /// `schedule` is the outlined run's, and gives the answers to questions.
  Follower(const Outline& outline, const Schedule& schedule);

  bool begin() override { return answers_->begin(); }
  Turn next(const SwitchPoint& point) override;
  std::uint64_t answer(const Question& question) override;
  void on_access(const ObservedAccess& seen) override;

 private:
  struct Thread {
    std::string steps;  // All of its own.
    std::size_t matched = 0;
    std::uint32_t step = 0;
    std::uint32_t old_step = 0;  // That of its latest match, as the outlined run counted.
    bool is_in_step = true;      // Its latest step was a match.
  };
  /// The end of a stint: the point at which `thread` has matched this many steps of the outline.
  struct Goal {
    int thread;
    std::size_t matched;
  };
  Thread& of(int thread) { return threads_[static_cast<std::size_t>(thread)]; }

  std::vector<Thread> threads_;
  std::vector<Goal> goals_;
  std::size_t goal_ = 0;
  std::unique_ptr<Strategy> answers_;
};

}  // namespace linpoint::detail
