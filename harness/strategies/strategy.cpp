#include "harness/strategies/strategy.hpp"

#include <array>

namespace linpoint::detail {

int random_member(const ThreadSet& threads, Random& random) {
  std::array<std::uint16_t, kMostLogicalThreads> members;
  std::size_t count = 0;
  threads.for_each([&](int thread) { members[count++] = static_cast<std::uint16_t>(thread); });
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
