#include <gtest/gtest.h>

#include <linpoint/linpoint.hpp>

#include "../../libraries/include/increments.hpp"

namespace {

struct Counter {
  int count = 0;
};

const linpoint::Subject kRacy = linpoint::counter<Counter>("racy")
                                    .increment([](Counter& c) { increment_in_static(&c.count); })
                                    .read([](Counter& c) { return c.count; });

TEST(Counter, LosesAnUpdate) {
  const linpoint::Result result = linpoint::explore(kRacy, {.seconds = 60, .seed = 1, .save = ""});
  EXPECT_EQ(result.verdict, linpoint::Verdict::violation) << result;
}

}  // namespace
