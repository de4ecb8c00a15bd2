#include "harness/strategies/strategy.hpp"

#include <array>

namespace linpoint::detail {

int random_member(ThreadSet threads, Random& random) {
  std::array<std::uint8_t, kMostLogicalThreads> members;
  std::size_t count = 0;
  for_each_thread(threads,
                  [&](int thread) { members[count++] = static_cast<std::uint8_t>(thread); });
  return members[random.below(count)];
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
