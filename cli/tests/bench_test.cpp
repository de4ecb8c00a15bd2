#include <gmock/gmock.h>

#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

TEST(Bench, MeasuresEachLoadBesideTheBaseline) {
  const Scratch folder;
  const Outcome outcome = run(folder,
                              "taskset -c $(cut -d' ' -f39 /proc/self/stat) linpoint bench "
                              "set/lazy queue/spsc-ring --threads 1,2 --contains 0,90 --time 5ms "
                              "--repeats 3 --json --html plots.html --csv rates.csv");
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const std::vector<Value> lines = outcome.json();
  ASSERT_EQ(lines.size(), 4U);
  EXPECT_EQ(lines[0]["subject"], "set/coarse");
  EXPECT_EQ(lines[1]["baseline"], "set/coarse");
  EXPECT_EQ(lines[3]["points"].items().size(), 1U) << "the ring takes exactly two threads";
  ASSERT_EQ(lines[1]["points"].items().size(), 4U);
  for (const Value point : lines[1]["points"].items()) {
    EXPECT_LE(point["low"].as_int(), point["ops_per_second"].as_int());
    EXPECT_LE(point["ops_per_second"].as_int(), point["high"].as_int());
    EXPECT_FALSE(point["relative"].is_null());
    EXPECT_EQ(point["oversubscribed"], point["threads"] == 2);
  }
  EXPECT_THAT(contents(folder / "plots.html"), HasSubstr("set, 90% contains"));
  EXPECT_THAT(contents(folder / "rates.csv"), HasSubstr("\"set/lazy\",2,90,"));
}

TEST(Documents, AreNeverWrittenOverAHistory) {
  const Scratch folder;
  const Outcome outcome =
      run(folder, R"(cp "$SOURCE/histories/passing/queue-overlap.json" a.json; cp a.json b.json
      linpoint check --html a.json b.json)");
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_EQ(contents(folder / "a.json"), contents(folder / "b.json"));
  for (const char* text : {"0 :invoke :write 1\n", "\xef\xbb\xbf[]"}) {
    folder.write("h.txt", text);
    EXPECT_EQ(run(folder, "linpoint check h.txt --junit h.txt").exit_code, 2);
    EXPECT_EQ(contents(folder / "h.txt"), text);
  }
  EXPECT_EQ(
      run(folder, "linpoint check a.json --html r.html && linpoint check a.json --html r.html")
          .exit_code,
      0);
}

}  // namespace
}  // namespace linpoint::detail::testing
