#include "harness/proof/strictest_orders.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "checker/base/random.hpp"

namespace linpoint::detail {
namespace {

/// Bit 8 * a + b says that call a returns before call b begins.
using CallPairs = std::uint64_t;

/// Tries every sequence of invokes and responses.
void add_every_order(const std::vector<CallBounds>& calls, CallSet begun, CallSet returned,
                     CallPairs pairs, std::set<CallPairs>& all) {
  if (returned + 1 == CallSet{1} << calls.size()) all.insert(pairs);
  for (std::size_t i = 0; i < calls.size(); ++i) {
    const CallSet call = CallSet{1} << i;
    if ((begun & call) == 0 && (calls[i].previous & ~returned) == 0) {
      CallPairs more = pairs;
      for (std::size_t other = 0; other < calls.size(); ++other)
        more |= (returned >> other & 1) << (8 * other + i);
      add_every_order(calls, begun | call, returned, more, all);
    } else if ((begun & ~returned & call) != 0 && (calls[i].begun & ~begun) == 0) {
      add_every_order(calls, begun, returned | call, pairs, all);
    }
  }
}

TEST(StrictestOrders, AreJustTheOrdersThanWhichNoneIsStricter) {
  Random random(1);
  int impossible = 0;
  for (int round = 0; round < 300; ++round) {
    std::vector<CallBounds> calls(random.between<std::size_t>(1, 5));
    for (std::size_t i = 0; i < calls.size(); ++i) {
      calls[i] = {i != 0 && random.percent(40) ? CallSet{1} << (i - 1) : 0, 0, true};
      for (std::size_t other = 0; other < calls.size(); ++other)
        calls[i].begun |= CallSet{random.percent(25)} << other;
    }
    std::set<CallPairs> all;
    add_every_order(calls, 0, 0, 0, all);
    std::multiset<CallPairs> expected;
    for (const CallPairs pairs : all) {
      if (std::ranges::none_of(
              all, [&](CallPairs other) { return other != pairs && (pairs & ~other) == 0; }))
        expected.insert(pairs);
    }
    std::multiset<CallPairs> found;
    any_strictest_order(calls, [&](const CallOrder& order) {
      CallPairs pairs = 0;
      for (std::size_t a = 0; a < calls.size(); ++a) {
        for (std::size_t b = 0; b < calls.size(); ++b)
          pairs |= CallPairs{order.response[a] < order.invoke[b]} << (8 * a + b);
      }
      found.insert(pairs);
      return false;
    });
    EXPECT_EQ(found, expected) << "round " << round;
    impossible += all.empty() ? 1 : 0;
  }
  EXPECT_GT(impossible, 0);
}

}  // namespace
}  // namespace linpoint::detail
