#include <gmock/gmock.h>

#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

const std::string kOrders = "linpoint orders --seed 1 --time 10m --schedules 5000 ";

TEST(OrdersCommand, EachNeededOrderHasAFailureThatReplays) {
  const Scratch folder;
  const Outcome outcome = run(folder, kOrders + "queue/spsc-linked --json --html orders.html");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.out << outcome.err;
  int replayed = 0;
  for (const Value site : outcome.json().at(0)["sites"].items()) {
    for (const Value failure : site["failures"].items()) {
      const Value again =
          run(folder, "linpoint replay --json " + std::string(failure["saved"].as_string()))
              .json()
              .at(0);
      EXPECT_EQ(again["kind"], failure["kind"]) << again.dump();
      EXPECT_EQ(again["schedules"], 1);
      EXPECT_THAT(again["message"].as_string(), HasSubstr("no bug in the source"));
      ++replayed;
    }
  }
  EXPECT_GE(replayed, 2);
  EXPECT_THAT(contents(folder / "orders.html"), HasSubstr("spsc_linked.hpp:"));
}

TEST(OrdersCommand, ASubjectThatFailsIsReportedAndTheOthersAreStillAudited) {
  const Outcome outcome = run(kOrders + "buggy/queue-missing-release counter/tas-lock");
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.out, HasSubstr("it fails with its own orders"));
  EXPECT_THAT(outcome.out, HasSubstr("counter/tas-lock: 2 of 2 orders shown to be needed"));
}

}  // namespace
}  // namespace linpoint::detail::testing
