#include <gmock/gmock.h>

#include "checker/tests/checked.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

TEST(FastlinFormat, AnEndPrecedesAStartAtTheSameStamp) {
  EXPECT_EQ(verdict_of("# queue\nenq 1 0 5\ndeq -1 5 6\n"), Verdict::violation);
  EXPECT_EQ(verdict_of("# queue\nenq 1 0 5\ndeq -1 4 6"), Verdict::linearizable);
  EXPECT_EQ(verdict_of("# stack\npush 1 5 5\npop -1 5 6\n"), Verdict::violation);
  EXPECT_EQ(verdict_of("# stack\npush 1 5 5\npop -1 5 5\n"), Verdict::linearizable);
}

TEST(FastlinFormat, ReadsEveryType) {
  EXPECT_EQ(verdict_of("# priorityqueue\r\n\r\ninsert 1 0 1\r\n# note\r\ninsert 2 1 2\r\npeek 2 2 "
                       "3\r\npoll 2 3 4\r\n"),
            Verdict::linearizable);
  EXPECT_EQ(
      verdict_of("# set\ninsert 1 0 1\ncontains_true 1 1 2\nremove 1 2 3\ncontains_false 1 3 4"),
      Verdict::linearizable);
  EXPECT_EQ(verdict_of("# set\ninsert 1 0 1\ncontains_false 1 1 2\n"), Verdict::violation);
}

TEST(FastlinFormat, BadLinesAreNamed) {
  EXPECT_THAT(error_of("# queue\nenq 1 0 5\nenq 2 6\n"), HasSubstr(":3: expected an integer"));
  EXPECT_THAT(error_of("# queue\nenq 1 0 5 7\n"), HasSubstr(":2: expected the end of the line"));
  EXPECT_THAT(error_of("# queue\nenq 1 5 0\n"), HasSubstr(":2: the end (0) is before"));
  EXPECT_THAT(error_of("# queue\nfly 1 0 5\n"), HasSubstr(":2: a queue has no method 'fly'"));
  EXPECT_THAT(error_of("# queue\nenq 1 0 5\n# stack\n"), HasSubstr(":3: a second history"));
}

}  // namespace
}  // namespace linpoint::detail::testing
