// A random walk. Each schedule draws its own typical turn length, since some bugs need the threads
// in lockstep, and others need one thread paused for long.
#include "harness/strategies/random_answers.hpp"
#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class RandomWalk final : public Strategy {
 public:
  explicit RandomWalk(const StrategyOptions& options)
      : random_(options.seed), doublings_(options.doublings_of_turns) {}

  bool begin() override {
    answers_.begin(random_);
    longest_ = 3U << random_.below(doublings_ + 1);
    return true;
  }

  Turn next(const SwitchPoint& point) override {
    const bool has_others = point.preempted >= 0 && point.ready.without(point.preempted).any();
    const int thread =
        random_member(has_others ? point.ready.without(point.preempted) : point.ready, random_);
    // An unlimited turn now and then is what tests a claim of progress.
    return {thread,
            point.alone || random_.percent(8) ? Turn::kUnlimited : random_.between(1U, longest_)};
  }

  std::uint64_t answer(const Question& question) override {
    return answers_.answer(question, random_);
  }

 private:
  Random random_;
  int doublings_;
  RandomAnswers answers_;
  std::uint32_t longest_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> make_random(const StrategyOptions& options) {
  return std::make_unique<RandomWalk>(options);
}

}  // namespace linpoint::detail
