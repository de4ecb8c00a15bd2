// The fast containers and sorts, against obvious ones.
#include <gtest/gtest.h>

#include <deque>
#include <map>
#include <set>

#include "checker/base/decimal.hpp"
#include "checker/base/index_set.hpp"
#include "checker/base/max_tree.hpp"
#include "checker/base/sorting.hpp"
#include "checker/models/container/cover_tree.hpp"
#include "checker/search/shared_trees.hpp"

namespace linpoint::detail {
namespace {

TEST(IndexSet, FindsNeighboursAsASetDoes) {
  Random random(1);
  for (const Index bound : {1U, 63U, 64U, 4095U, 4096U, 300'000U}) {
    IndexSet fast(bound);
    std::set<Index> slow;
    for (int step = 0; step < 3000; ++step) {
      const Index i = random.below(bound);
      if (random.percent(50)) {
        fast.insert(i);
        slow.insert(i);
      } else if (const auto victim = slow.lower_bound(i); victim != slow.end()) {
        fast.erase(*victim);
        slow.erase(victim);
      }
      const Index probe = random.below(bound + 1);
      ASSERT_EQ(fast.next(probe),
                slow.lower_bound(probe) == slow.end() ? kNone : *slow.lower_bound(probe));
      ASSERT_EQ(fast.previous(probe),
                slow.upper_bound(probe) == slow.begin() ? kNone : *--slow.upper_bound(probe));
    }
  }
}

TEST(MaxTree, ListsWhatAScanFinds) {
  Random random(2);
  for (int round = 0; round < 300; ++round) {
    Indices slow(random.between(1U, 700U));
    for (Index& entry : slow) entry = random.below(1000U);
    MaxTree fast(slow);
    for (int step = 0; step < 30; ++step) {
      const Index end = random.below(count(slow) + 1);
      const Index begin = random.below(end + 1);
      const Index threshold = random.between(900U, 1000U);
      Indices expected;
      for (Index i = end; i-- > begin;) {
        if (slow[i] >= threshold) expected.push_back(i);
      }
      Indices found;
      fast.find(begin, end, threshold, [&](Index i) {
        found.push_back(i);
        if (random.percent(30)) fast.erase(i), slow[i] = 0;
        return true;
      });
      ASSERT_EQ(found, expected);
    }
  }
}

TEST(CoverTree, ReportsEachSlotOnceWhenItReachesTheFloor) {
  Random random(3);
  for (int round = 0; round < 300; ++round) {
    BigVector<std::int32_t> slow(random.between(1U, 500U));
    for (std::int32_t& entry : slow) entry = random.below(12);
    const std::int32_t floor = random.below(2);
    CoverTree fast(slow, floor);
    std::vector<int> reports(slow.size());
    for (int step = 0; step < 30; ++step) {
      const Index end = random.below(count(slow) + 1);
      const Index begin = random.below(end + 1);
      fast.lower(begin, end);
      for (Index i = begin; i < end; ++i) --slow[i];
      while (fast.report_some([&](Index first, Index last) {
        for (Index i = first; i <= last; ++i) ++reports.at(i);
      })) {
      }
      for (Index i = 0; i < slow.size(); ++i) ASSERT_EQ(reports[i], slow[i] <= floor ? 1 : 0);
    }
  }
}

TEST(RadixSort, IsAStableSort) {
  Random random(4);
  for (int shift = 0; shift < 64; ++shift) {
    BigVector<SortEntry> fast(random.below(3000U));
    std::vector<std::pair<std::int64_t, Index>> slow;
    for (Index i = 0; i < fast.size(); ++i) {
      slow.emplace_back(static_cast<std::int64_t>(random.next()) >> shift, i);
      fast[i] = {slow.back().first, i};
    }
    std::ranges::sort(slow);
    const Indices items = sorted_items(fast);
    for (Index i = 0; i < fast.size(); ++i) ASSERT_EQ(items[i], slow[i].second);
  }
}

TEST(SharedTrees, EqualQueuesGetEqualWords) {
  Random random(5);
  SharedTrees trees;
  std::map<std::deque<std::uint64_t>, std::uint64_t> words;
  std::deque<std::uint64_t> slow;
  std::uint64_t fast = SharedTrees::kEmpty;
  for (int step = 0; step < 20'000; ++step) {
    if (random.below(14U) >= slow.size()) {
      slow.push_back(random.between(1U, 2U));
      fast = trees.set(fast, slow.size() - 1, slow.back());
    } else {
      slow.pop_front();
      fast = trees.shift(fast);
    }
    for (std::size_t i = 0; i < slow.size(); ++i) ASSERT_EQ(trees.get(fast, i), slow[i]);
    ASSERT_EQ(words.try_emplace(slow, fast).first->second, fast);
  }
}

TEST(Decimal, OrdersAsNumbersDo) {
  Random random(6);
  for (int i = 0; i < 5000; ++i) {
    const auto spelling = [&] {
      return std::to_string(random.between(-120, 120)) + "." + std::to_string(random.below(3)) +
             "e" + std::to_string(random.between(-2, 2));
    };
    const std::string a = spelling();
    const std::string b = spelling();
    ASSERT_EQ(Decimal::parse(a) < Decimal::parse(b), std::stod(a) < std::stod(b)) << a << ' ' << b;
    ASSERT_EQ(std::stod(Decimal::parse(a)->text()), std::stod(a));
  }
}

}  // namespace
}  // namespace linpoint::detail
