// Builders as values: copies, chains of calls, and registration.
#include <gmock/gmock.h>

#include <linpoint/gtest.hpp>
#include <linpoint/specification.hpp>

#include "harness/subject/registry.hpp"
#include "harness/tests/locked_queue.hpp"

namespace linpoint {
namespace {

const detail::Definition& definition(const Subject& subject) {
  return detail::Definition::of(subject);
}

TEST(Builder, IsChangedByCallsAndByChainsOfCalls) {
  auto builder = queue<Ints>("steps");
  builder.enqueue(&Ints::try_push);
  builder.threads(1, 3).per_thread([](Ints&) { return 0; }).dequeue([](Ints& q, int&) {
    return q.pop();
  });
  builder = builder.producers(2);
  EXPECT_EQ(definition(builder).methods.size(), 2U);
  EXPECT_EQ(definition(builder).most_producers, 2);
  EXPECT_THAT(stress(builder, kBrief), IsLinearizable());
}

TEST(Builder, OutlivesTheTemporaryThatBeganItsChain) {
  const auto& builder = queue<Ints>("reference").enqueue(&Ints::try_push).dequeue(&Ints::pop);
  EXPECT_THAT(stress(builder, kBrief), IsLinearizable());
}

TEST(Builder, RegistersOnceUntilItChanges) {
  auto builder = queue<Ints>("once").enqueue(&Ints::try_push).dequeue(&Ints::pop);
  auto copy = builder;
  const std::size_t before = detail::registered_subjects().size();
  const Subject first = builder;
  EXPECT_EQ(&definition(builder), &definition(first));
  EXPECT_EQ(&definition(copy), &definition(first));
  EXPECT_EQ(detail::registered_subjects().size(), before + 1);
  EXPECT_NE(&definition(copy.lock_free()), &definition(first));
}

TEST(Builder, LeavesItsCopiesAndSubjectsAlone) {
  auto builder = queue<Ints>("copies").enqueue(&Ints::try_push).dequeue(&Ints::pop);
  const Subject strict = builder;
  const auto copy = builder;
  auto assigned = queue<Ints>("other");
  assigned = builder;
  const auto small = builder.capacity(1);
  const Subject relaxed = builder.capacity(2).spurious();
  EXPECT_TRUE(definition(strict).params.is_null());
  EXPECT_TRUE(definition(copy).params.is_null());
  EXPECT_TRUE(definition(assigned).params.is_null());
  EXPECT_EQ(definition(small).params["capacity"], 1);
  EXPECT_EQ(definition(relaxed).params["spurious"], true);
  EXPECT_EQ(definition(relaxed).methods.back().name, "drain");
  EXPECT_EQ(definition(builder.lock_free()).methods.size(), 3U);
}

struct Echo {
  std::int64_t same(std::int64_t number) const { return number; }
  std::int64_t other(std::int64_t number) const { return ~number; }
};

TEST(Builder, GivesEachCopyItsOwnSpecification) {
  auto right = specified<Echo, Echo>("echo");
  auto wrong = right;
  right.op("echo", &Echo::same, &Echo::same, range(0, 9));
  wrong.op("echo", &Echo::same, &Echo::other, range(0, 9));
  EXPECT_THAT(stress(right, kBrief), IsLinearizable());
  EXPECT_EQ(stress(wrong, kBrief).verdict, Verdict::violation);
}

TEST(Range, MayHoldEveryNumber) {
  const auto echo = [](auto call) {
    return specified<Echo, Echo>("wide").op("echo", call, &Echo::same, range(INT64_MIN, INT64_MAX));
  };
  EXPECT_THAT(stress(echo(&Echo::same), kBrief), IsLinearizable());
  const auto only_negative = [](Echo&, std::int64_t n) { return std::min<std::int64_t>(n, 0); };
  EXPECT_EQ(stress(echo(only_negative), kBrief).verdict, Verdict::violation);
}

}  // namespace
}  // namespace linpoint
