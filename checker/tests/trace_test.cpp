#include "checker/report/trace.hpp"

#include <gmock/gmock.h>

namespace linpoint::detail {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

/// One call, whose steps read "step 1." and so on.
Trace call_of(int steps) {
  Trace trace{0, 1, {{0, 0, false, "#0 push(1)"}}};
  for (int step = 1; step <= steps; ++step)
    trace.lines.push_back({0, 0, true, "step " + std::to_string(step) + "."});
  return trace;
}

TEST(TraceText, OfAVeryLongTraceKeepsWhatIsNearAMarkOrTheEnd) {
  Trace trace = call_of(200);
  trace.lines[100].mark = "stale";
  const std::string text = trace_text(trace);
  for (const char* kept : {"#0 push(1)", "step 96.", "<- stale", "step 104.", "step 200."})
    EXPECT_THAT(text, HasSubstr(kept));
  for (const char* dropped : {"step 1.", "step 95.", "step 105.", "step 196."})
    EXPECT_THAT(text, Not(HasSubstr(dropped)));
  EXPECT_THAT(text, HasSubstr("(187 lines far from any mark left out"));
}

TEST(TraceText, IsWholeIfItIsShortOrHasNoMark) {
  Trace marked = call_of(100);
  marked.lines[90].mark = "stale";
  for (const Trace& trace : {marked, call_of(200)})
    EXPECT_EQ(std::ranges::count(trace_text(trace), '\n'), std::ssize(trace.lines));
}

}  // namespace
}  // namespace linpoint::detail
