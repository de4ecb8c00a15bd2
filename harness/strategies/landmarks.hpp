// A schedule in a form that survives the removal of calls, for shrinking.
//
// A schedule counts steps from the start of a turn or a thread, so taking out one call shifts every
// later choice. Here each choice is placed by a *landmark*: the call that it falls in, and its step
// within that call.
#pragma once

#include <utility>

#include "harness/execution/choices.hpp"
#include "harness/execution/observer.hpp"

namespace linpoint::detail {

/// How far a thread has come.
struct Landmark {
  std::uint32_t stage = 0;  // 2n before the thread's call n, and 2n + 1 inside it.
  std::uint32_t step = 0;   // Its accesses in this stage.

  friend auto operator<=>(const Landmark&, const Landmark&) = default;
};

struct PlacedChoice {
  Choice choice;
  Landmark at;  // Where a preemption ends its turn, or where the question is asked.
};
using PlacedSchedule = std::vector<PlacedChoice>;

/// Takes `count` calls out of a thread, from its call `first` on. A preemption in one of them moves
/// to the gap that they leave.
PlacedSchedule without_calls(PlacedSchedule schedule, int thread, std::size_t first,
                             std::size_t count);

/// A strategy for one schedule, which must also be given to the run as an observer.
class LandmarkStrategy : public Strategy, public Observer {
 public:
  bool begin() override { return !std::exchange(begun_, true); }
  void on_call(int thread, int record) override;
  void on_access(const ObservedAccess& seen) override;

 protected:
  Landmark landmark_of(int thread) const;

 private:
  struct Progress {
    std::uint32_t stage = 0;
    std::uint32_t steps = 0;
    std::uint32_t steps_before_stage = 0;
  };

  std::array<Progress, kMostLogicalThreads> progress_;
  bool begun_ = false;
};

/// Makes another strategy's choices, and notes where each falls.
class Placer final : public LandmarkStrategy {
 public:
  explicit Placer(Strategy& strategy) : strategy_(strategy) {}

  Turn next(const SwitchPoint& point) override;
  std::uint64_t answer(const Question& question) override;
  const PlacedSchedule& placed() const { return placed_; }

 private:
  Strategy& strategy_;
  PlacedSchedule placed_;
  std::size_t latest_turn_ = 0;
};

/// Makes these choices, as far as they fit, and then runs each thread to its end.
class PlacedReplay final : public LandmarkStrategy {
 public:
  explicit PlacedReplay(PlacedSchedule schedule);

  Turn next(const SwitchPoint& point) override;
  std::uint64_t answer(const Question& question) override;

 private:
  PlacedSchedule turns_;
  PlacedSchedule answers_;
  std::size_t next_ = 0;
};

}  // namespace linpoint::detail
