#include "harness/strategies/strategy.hpp"

#include <bit>

namespace linpoint::detail {

int random_member(ThreadSet threads, Random& random) {
  for (int skip = random.below(std::popcount(threads)); skip > 0; --skip) threads &= threads - 1;
  return std::countr_zero(threads);
}

const std::vector<StrategyType>& strategy_types() {
  static const std::vector<StrategyType> types = {
      {"random", make_random, false},
      {"pct", make_pct, false},
      {"exhaustive", make_exhaustive, true},
  };
  return types;
}

}  // namespace linpoint::detail
