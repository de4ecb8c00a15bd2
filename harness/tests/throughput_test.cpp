#include <gmock/gmock.h>

#include "harness/subject/registry.hpp"
#include "harness/throughput/tables.hpp"

namespace linpoint::detail {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

TEST(Throughput, AProgramWithoutBaselinesGetsAStandardOne) {
  const std::size_t subjects = registered_subjects().size();
  for (const char* model : {"queue", "stack", "set"}) {
    const Definition* baseline = baseline_for(model);
    ASSERT_NE(baseline, nullptr);
    EXPECT_GT(measure(*baseline, {2}, {.seconds = 0.002, .repeats = 1}).value().median, 0);
  }
  EXPECT_EQ(registered_subjects().size(), subjects);
  EXPECT_EQ(baseline_for("register"), nullptr);
}

TEST(Throughput, ASubjectsNameStaysText) {
  const std::vector<Measured> all{{"=1+\"<b>\x1b", "queue", "", {{{1}, 2, 1, 3}}}};
  EXPECT_THAT(rates_csv(all), HasSubstr("\n\"'=1+\"\"<b>\\u001b\",1,"));
  EXPECT_THAT(rates_page(all, {}), Not(HasSubstr("<b>")));
}

}  // namespace
}  // namespace linpoint::detail
