// Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte, 2010).
//
// Threads get random priorities, and the highest that is ready runs. At a few random steps the
// running thread drops to the bottom. A bug that needs d orderings among n threads and k steps is
// found with a chance of about 1 / (n k^(d-1)) per schedule.
#include <algorithm>
#include <array>

#include "harness/strategies/random_answers.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Pct final : public Strategy {
 public:
  explicit Pct(const StrategyOptions& options)
      : random_(options.seed), most_drops_(options.preemptions), length_(options.length) {}

  bool begin() override {
    answers_.begin(random_);
    ranked_ = {};
    bottom_ = 0;
    steps_ = 0;
    drops_.resize(static_cast<std::size_t>(random_.between(std::min(1, most_drops_), most_drops_)));
    for (std::uint32_t& step : drops_) step = random_.between(1U, length_);
    std::ranges::sort(drops_, std::greater());
    return true;
  }

  Turn next(const SwitchPoint& point) override {
    steps_ += point.ran;
    if (point.preempted >= 0) priority(point.preempted) = --bottom_;
    int best = point.ready.lowest();
    point.ready.for_each([&](int thread) {
      if (priority(thread) > priority(best)) best = thread;
    });
    while (!drops_.empty() && drops_.back() <= steps_) drops_.pop_back();
    return {best, drops_.empty() ? Turn::kUnlimited : drops_.back() - steps_};
  }

  void end(std::uint32_t ran) override { length_ = std::max(1U, steps_ + ran); }

  std::uint64_t answer(const Question& question) override {
    return answers_.answer(question, random_);
  }

 private:
  int& priority(int thread) {
    int& own = priorities_[static_cast<std::size_t>(thread)];
    if (!ranked_.has(thread)) own = random_.below(INT32_MAX);
    ranked_.add(thread);
    return own;
  }

  Random random_;
  RandomAnswers answers_;
  int most_drops_;
  std::uint32_t length_;  // Of the schedule before.
  std::uint32_t steps_ = 0;
  std::vector<std::uint32_t> drops_;  // The next is last.
  std::array<int, kMostLogicalThreads> priorities_;
  ThreadSet ranked_ = {};
  int bottom_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> make_pct(const StrategyOptions& options) {
  return std::make_unique<Pct>(options);
}

}  // namespace linpoint::detail
