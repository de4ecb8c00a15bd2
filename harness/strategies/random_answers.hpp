#pragma once

#include <array>

#include "checker/base/random.hpp"
#include "harness/execution/choices.hpp"

namespace linpoint::detail {

/// Answers questions for the strategies that choose at random. Each schedule draws its own chance
/// of an unusual answer, since most bugs need none, some need one, and a few need several in a row.
class RandomAnswers {
 public:
  void begin(Random& random) {
    mishap_percent_ = random.percent(50) ? 0 : 50 >> random.below(3);
    stale_percent_ = std::array{0, 10, 25, 25, 50, 50, 75, 100}[random.below(8U)];
  }

  std::uint64_t answer(const Question& question, Random& random) const {
    switch (question.kind) {
      case ChoiceKind::waiter:
      case ChoiceKind::random_seed:
        return random.below(question.options);
      case ChoiceKind::overwritten_store:
        return random.percent(stale_percent_ / 2) ? 1 + random.below(question.options - 1) : 0;
      case ChoiceKind::stale_read:
        if (!random.percent(stale_percent_)) return 0;
        return random.percent(40) ? question.options - 1 : 1 + random.below(question.options - 1);
      default:
        return mishap_percent_ != 0 && random.percent(mishap_percent_)
                   ? 1 + random.below(question.options - 1)
                   : 0;
    }
  }

 private:
  int mishap_percent_ = 0;
  int stale_percent_ = 0;
};

}  // namespace linpoint::detail
