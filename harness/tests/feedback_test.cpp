// The parts of the search by feedback, each against what it should compute.
#include <gmock/gmock.h>

#include <bitset>
#include <map>
#include <set>

#include "harness/explore/portfolio.hpp"
#include "harness/feedback/leads.hpp"
#include "harness/feedback/states.hpp"

namespace linpoint::detail {
namespace {

using Use = Conflicts::Use;

TEST(NumberMap, NumbersKeysAsAMapWould) {
  Random random(1);
  NumberedValues<int> values;
  for (int round = 0; round < 20; ++round) {
    std::map<std::uint64_t, std::pair<std::size_t, int>> expected;
    values.clear();
    for (int i = 0; i < 50 << random.below(6); ++i) {
      const std::uint64_t key = random.below(std::uint64_t{2000}) << 4 * random.below(12);
      auto& [number, count] = expected.try_emplace(key, expected.size(), 0).first->second;
      ASSERT_EQ(values.number_of(key), number);
      ASSERT_EQ(values.of_key(key)++, count++);
    }
  }
}

constexpr std::size_t kAccesses = 40;

struct Made {
  int thread;
  std::uintptr_t place;
  bool writes;
};

/// By their definition: the pairs that conflict, and that no chain through other accesses links.
std::set<std::pair<std::size_t, std::size_t>> races_by_closure(const std::vector<Made>& run) {
  std::set<std::pair<std::size_t, std::size_t>> races;
  std::vector<std::bitset<kAccesses>> before(run.size());
  for (std::size_t later = 0; later < run.size(); ++later) {
    for (std::size_t earlier = later; earlier-- > 0;) {
      const Made& a = run[earlier];
      const Made& b = run[later];
      if (a.thread != b.thread && (a.place != b.place || !(a.writes || b.writes))) continue;
      if (a.thread != b.thread && !before[later][earlier]) races.emplace(earlier, later);
      before[later] |= before[earlier];
      before[later].set(earlier);
    }
  }
  return races;
}

/// Whether the later one's thread had not heard of the earlier one before it made its access.
bool could_go_first(std::vector<Made> run, std::size_t earlier, std::size_t later) {
  run.resize(later + 1);
  std::vector<bool> follows(run.size());
  follows[earlier] = true;
  for (std::size_t i = earlier + 1; i <= later; ++i) {
    for (std::size_t j = earlier; j < i; ++j) {
      const bool conflicts =
          i != later && run[i].place == run[j].place && (run[i].writes || run[j].writes);
      if (follows[j] && (run[i].thread == run[j].thread || conflicts)) follows[i] = true;
    }
  }
  return !follows[later];
}

TEST(Conflicts, FindEveryRaceAndNoPairThatCannotBeReversed) {
  Conflicts conflicts;
  std::size_t total = 0;
  for (std::uint64_t seed = 0; seed < 2000; ++seed) {
    Random random(seed);
    conflicts.begin_run();
    std::vector<Made> run;
    std::set<std::pair<std::size_t, std::size_t>> found;
    for (std::uint32_t number = 1; number <= kAccesses; ++number) {
      const Made& made =
          run.emplace_back(Made{random.below(4), 8 + random.below(5U), random.percent(40)});
      // With a site for each thread, there is room for the latest read of each.
      const Visit visit{static_cast<SiteId>(made.thread + 1), number, made.thread};
      for (const auto& one :
           conflicts.add(visit, made.writes ? Use::write : Use::read, made.place)) {
        if (one.is_race) found.emplace(one.earlier.number - 1, number - 1);
      }
    }
    ASSERT_THAT(found, ::testing::IsSupersetOf(races_by_closure(run))) << seed;
    for (const auto& [earlier, later] : found)
      ASSERT_TRUE(could_go_first(run, earlier, later)) << seed;
    total += found.size();
  }
  EXPECT_GT(total, 10'000U);
}

TEST(Conflicts, LocksRaceButWhatTheyGuardDoesNot) {
  constexpr std::uintptr_t kMutex = 8;
  constexpr std::uintptr_t kData = 16;
  Conflicts conflicts;
  conflicts.begin_run();
  conflicts.add({1, 1, 0}, Use::lock, kMutex);
  conflicts.add({2, 2, 0}, Use::write, kData, 7);
  conflicts.add({3, 3, 0}, Use::unlock, kMutex);
  const auto is = [](SiteId site, bool race) {
    return ::testing::ElementsAre(::testing::Truly([=](const Conflicts::Conflict& found) {
      return found.earlier.site == site && found.is_race == race;
    }));
  };
  const auto all = [](auto found) { return std::vector(found.begin(), found.end()); };
  EXPECT_THAT(all(conflicts.add({4, 4, 1}, Use::lock, kMutex)), is(1, true));
  EXPECT_THAT(all(conflicts.add({5, 5, 1}, Use::read, kData, 7)), is(2, false));
  EXPECT_THAT(all(conflicts.add_free({6, 5, 0}, 7)), is(5, true));
  conflicts.add({7, 6, 0}, Use::write, kData + 8);
  conflicts.order(0, 2, 6);
  EXPECT_THAT(all(conflicts.add({8, 7, 2}, Use::read, kData + 8)), is(7, false));
}

TEST(Leads, TheRarestGetsMostTriesAndNoneIsLeftOut) {
  Leads leads(1);
  for (int run = 0; run < 100; ++run) {
    leads.begin_run();
    EXPECT_EQ(leads.see(1, 1, {.at = {1}}, 1), run == 0);
    if (run == 50) leads.see(2, 2, {.at = {2}}, 1);
    leads.keep(std::make_shared<PastRun>(PastRun{.scenario = nullptr, .rules = {}, .effort = 1}));
  }
  EXPECT_EQ(leads.take().value_or(Lead()).at.site, 2U);
  std::map<SiteId, int> tries;
  for (int i = 0; i < 1000; ++i) ++tries[leads.take().value_or(Lead()).at.site];
  EXPECT_GT(tries[2], 10 * tries[1]);
  EXPECT_GT(tries[1], 0);
  leads.drop_if([](const PastRun&) { return true; });
  EXPECT_FALSE(leads.take());
}

TEST(StateHash, GoesByWhereThreadsAreAndNotByWhichIsWhere) {
  StateHash one;
  StateHash other;
  one.move(0, 5, 1);
  one.move(1, 6, 0);
  one.store(4096, 1);
  other.store(4096, 2);
  other.move(1, 5, 1);
  other.move(0, 6, 0);
  EXPECT_NE(one.value(), other.value());
  other.store(4096, 1);
  EXPECT_EQ(one.value(), other.value());
}

TEST(Portfolio, EffortGoesBySharesAndNewsEarnsMore) {
  Portfolio portfolio;
  for (const int share : {10, 30, 10}) portfolio.add(share, 1);
  EXPECT_EQ(portfolio.next(), 1U);
  constexpr std::array<std::uint64_t, 3> kEffortOfAnAttempt{100, 7, 30};
  std::array<double, 3> spent{};
  for (int i = 0; i < 100'000; ++i) {
    const std::size_t way = portfolio.next();
    portfolio.charge(way, kEffortOfAnAttempt[way], way == 2);
    spent[way] += static_cast<double>(kEffortOfAnAttempt[way]);
  }
  EXPECT_NEAR(spent[1] / spent[0], 3, 0.05);
  EXPECT_NEAR(spent[2] / spent[0], 1 + tuning().reward_for_news, 0.05);
}

}  // namespace
}  // namespace linpoint::detail
