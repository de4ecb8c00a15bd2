// Repeats a recorded schedule. Turns are taken in order. Answers are looked up by thread and step,
// so that they still fit when shrinking has changed the turns around them.
#include <algorithm>
#include <utility>

#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

class Replay final : public Strategy {
 public:
  explicit Replay(Schedule choices) : turns_(std::move(choices)) {
    std::ranges::remove_copy_if(turns_, std::back_inserter(answers_), &Choice::is_turn);
    std::erase_if(turns_, [](const Choice& choice) { return !choice.is_turn(); });
  }

  bool begin() override { return std::exchange(first_, false); }

  Turn next(const SwitchPoint& point) override {
    while (next_ < turns_.size()) {
      const Choice& turn = turns_[next_++];
      if (point.ready.has(turn.thread))
        return {turn.thread, static_cast<std::uint32_t>(turn.value)};
    }
    return {point.ready.lowest()};
  }

  std::uint64_t answer(const Question& question) override {
    const auto found = std::ranges::find_if(answers_, [&](const Choice& choice) {
      // A run has one seed, whichever thread asks first.
      return choice.kind == question.kind &&
             (question.kind == ChoiceKind::random_seed ||
              (choice.thread == question.thread && choice.step == question.step &&
               choice.part == question.part));
    });
    return found != answers_.end() ? found->value : 0;
  }

 private:
  Schedule turns_;
  Schedule answers_;
  std::size_t next_ = 0;
  bool first_ = true;
};

}  // namespace

std::unique_ptr<Strategy> make_replay(Schedule choices) {
  return std::make_unique<Replay>(std::move(choices));
}

}  // namespace linpoint::detail
