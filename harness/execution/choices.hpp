// Everything about a run that the subject's code leaves open.
//
// There are two sorts of choice. A turn says which thread runs next, and for how long. A question
// is anything else, such as which waiter a signal wakes. A strategy makes both, and `Choices`
// records them in one schedule, which is enough to repeat the run.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "harness/execution/access.hpp"
#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

/// For each kind of question, 0 is the usual answer.
enum class ChoiceKind : std::uint8_t {
  turn,
  waiter,             // Which of the waiters a signal wakes, from the one that has waited longest.
  spurious_wake,      // 1: a wait returns though nobody has signalled.
  early_timeout,      // 1: a timed wait expires though other threads could still run.
  weak_cas,           // 1: a weak CAS fails though it found what it expected.
  random_seed,        // Seeds the subject's random numbers and its clock.
  stale_read,         // How many newer stores a load misses.
  overwritten_store,  // How many stores that ran earlier take effect after this one.
  held_back,          // For how long a thread is held back before it reads the clock. See time.cpp.
};

/// The names in a saved schedule, by kind.
inline constexpr std::array<std::string_view, 9> kChoiceNames = {
    "turn",        "waiter",     "spurious-wake",     "early-timeout", "weak-cas",
    "random-seed", "stale-read", "overwritten-store", "held-back"};

/// A thread runs until it has taken `steps` steps, or blocks, spins or ends.
struct Turn {
  static constexpr std::uint32_t kUnlimited = UINT32_MAX;
  // In place of a thread, these abandon the run. The first ends it at once. The second lets it go
  // on to its end with no strategy and no observer, so that it leaves nothing half done.
  static constexpr int kAbandon = -1;
  static constexpr int kLetGo = -2;
  int thread;
  std::uint32_t steps = kUnlimited;
};

/// Where a turn is needed.
struct SwitchPoint {
  const ThreadSet& ready;  // Never empty.
  int preempted;           // The thread whose steps ran out, or -1.
  std::uint32_t ran;       // The steps of the last turn.
  bool alone;              // Every other thread has ended.
  /// By thread, the access that it is about to make. Null at the start of a thread or of a call.
  const Access* const* pending = nullptr;
};

struct Question {
  ChoiceKind kind;
  int thread;
  std::uint32_t step;     // How many accesses that thread has made.
  std::uint32_t part;     // Tells apart several questions of one kind in one step.
  std::uint64_t options;  // The answer is below this.
  const Access* access;   // Null for a seed.
};

struct Choice {
  ChoiceKind kind;
  int thread;
  std::uint32_t step;  // This and `part` are those of its question; 0 for a turn.
  std::uint32_t part;
  std::uint64_t value;  // The answer, or the steps of a turn.

  static Choice of(Turn turn) { return {ChoiceKind::turn, turn.thread, 0, 0, turn.steps}; }
  bool is_turn() const { return kind == ChoiceKind::turn; }
  bool is_weak() const {
    return kind == ChoiceKind::stale_read || kind == ChoiceKind::overwritten_store;
  }
  bool is_preemption() const { return is_turn() && value != Turn::kUnlimited; }
  friend bool operator==(const Choice&, const Choice&) = default;
};

/// The choices of one run, in order. Usual answers are left out.
using Schedule = std::vector<Choice>;

class Strategy {
 public:
  virtual ~Strategy() = default;
  /// Starts a schedule. False if there is none left.
  virtual bool begin() = 0;
  virtual Turn next(const SwitchPoint& point) = 0;
  virtual std::uint64_t answer(const Question& question) = 0;
  virtual void end(std::uint32_t /*steps of the last turn*/) {}
};

/// Asks a strategy, and records what it says.
class Choices {
 public:
  /// C++ and POSIX expect bad luck to end. Without this bound, a CAS that kept failing for no
  /// reason would look like a livelock.
  static constexpr int kMostUnusual = 24;

  void restart(Strategy& strategy) {
    strategy_ = &strategy;
    schedule_.clear();
    unusual_ = 0;
  }

  Turn turn(const SwitchPoint& point) {
    const Turn turn = strategy_->next(point);
    if (turn.thread < 0) return turn;
    // A strategy that watches every access gives turns of one step. Consecutive turns of one thread
    // are recorded as a single turn.
    if (point.preempted == turn.thread &&
        schedule_[latest_turn_].value == latest_length_ + point.ran) {
      Choice& latest = schedule_[latest_turn_];
      latest_length_ = latest.value;
      latest.value = std::min<std::uint64_t>(latest.value + turn.steps, Turn::kUnlimited);
      return turn;
    }
    latest_turn_ = schedule_.size();
    latest_length_ = 0;
    schedule_.push_back(Choice::of(turn));
    return turn;
  }

  std::uint64_t ask(const Question& question) {
    if (unusual_ == kMostUnusual && question.kind != ChoiceKind::random_seed) return 0;
    const std::uint64_t answer = strategy_->answer(question);
    if (answer == 0 || answer >= question.options) return 0;
    schedule_.push_back({question.kind, question.thread, question.step, question.part, answer});
    unusual_ += question.kind != ChoiceKind::random_seed ? 1 : 0;
    return answer;
  }

  const Schedule& schedule() const { return schedule_; }
  /// Whether the run has had `kMostUnusual` unusual answers, so that it gets no more.
  bool capped() const { return unusual_ == kMostUnusual; }

 private:
  Strategy* strategy_ = nullptr;
  Schedule schedule_;
  std::size_t latest_turn_ = 0;
  std::uint64_t latest_length_ = 0;  // Of that turn, before it was last extended.
  int unusual_ = 0;
};

}  // namespace linpoint::detail
