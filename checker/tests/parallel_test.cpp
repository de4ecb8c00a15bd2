// Threads change how long a check takes, and nothing else.
#include <gmock/gmock.h>

#include <set>
#include <thread>

#include "checker/base/sorting.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/read_outcome.hpp"

namespace linpoint::detail::testing {
namespace {

std::string one_of(Random& random, const std::vector<std::string>& choices) {
  return choices[random.below(choices.size())];
}

/// `odd` in a thousand of its parts are legal, but not plain.
std::string random_operation(Random& random, int odd) {
  const auto pick = [&](const std::vector<std::string>& usual,
                        const std::vector<std::string>& rare) {
    return one_of(random, random.below(1000) < odd ? rare : usual);
  };
  const auto space = [&] { return pick({"", "", "", " ", "\n", "\r\n\t"}, {"  \n\n"}); };
  const auto number = [&] {
    return pick({std::to_string(random.between(-99, 99999)), "1700000000123456789", "007", "-0",
                 "12345678", "987654321"},
                {"1.5", "2e3", "4611686018427387904", "-4611686018427387905",
                 "18446744073709551617", "\"12\""});
  };
  const auto value = [&] {
    return pick({number(), "null", "true", "false"},
                {R"("},{\"op\":")", "[1]", R"({"a":{}})", "None"});
  };
  std::vector<std::string> members = {
      pick({"\"op\":"}, {"\"OP\":", "\"op\" :"}) + space() +
          pick({"\"push\"", "\"pop\"", "\"po\"", "\"pop_back\"", "\"pop_bacl\""},
               {"\"p}\"", R"("\u0070op")"}),
      "\"invoke\":" + space() + number()};
  if (random.percent(90))
    members.push_back("\"thread\":" +
                      pick({std::to_string(random.below(5))}, {number(), "null", "\"a\""}));
  if (random.percent(98)) members.push_back("\"response\":" + pick({number()}, {"null"}));
  if (random.percent(50)) members.push_back("\"result\":" + space() + value());
  if (random.percent(50))
    members.push_back("\"args\":" +
                      pick({"[" + space() + value() + space() + "]", "[]"}, {"[1,2]", "null"}));
  if (random.below(1000) < odd)
    members.push_back(
        one_of(random, {R"("meta":[{},{"op":"pop","invoke":1},{}])", "\"waiting\":false"}));
  std::string text = "{";
  for (; !members.empty(); members.pop_back()) {
    std::swap(members[random.below(members.size())], members.back());
    text += space() + members.back() + space() + (members.size() > 1 ? "," : "}");
  }
  return space() + text + space();
}

TEST(Parallel, ChunksAreReadAsTheGeneralReaderReadsThem) {
  int errors = 0;
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    const bool lines = random.percent(40);
    const int odd = random.percent(50) ? 0 : random.below(20);
    std::string text = lines ? "{\"model\":\"stack\"}\n" : "{\"operations\":[";
    for (int left = random.between(1, 60); left-- > 0;)
      text += random_operation(random, odd) + (lines      ? one_of(random, {"\n", ",\n"})
                                               : left > 0 ? ","
                                                          : "]");
    if (!lines)
      text += R"(,"meta":[{"op":"pop","invoke":1},{"op":"pop","invoke":2}],"model":"stack"})";
    for (int damage = random.percent(50) ? random.between(1, 2) : 0; damage > 0; --damage) {
      const std::size_t at = random.below(text.size() + 1);
      text.replace(at, random.percent(5) ? text.size() : random.below(3U),
                   one_of(random, {"", "}", "{", ",", "\"", "]", "-", "e", "9", "\n", "\xff", "//",
                                   "\"invoke\":1,", std::string(1, '\0')}));
    }
    const std::string expected = read_outcome(text, 0, 1);
    errors += expected.starts_with("error") ? 1 : 0;
    ASSERT_EQ(read_outcome(text, random.between(1U, 400U), random.between(1U, 3U)), expected)
        << seed;
  }
  EXPECT_GT(errors, 300);
  EXPECT_LT(errors, 900);
}

TEST(Parallel, OnlyLongLoopsUnderALimitAreShared) {
  EXPECT_EQ(Parts(1'000'000).count(), 1);
  const JobLimit limit(2);
  EXPECT_EQ(Parts(1000).count(), 1);
  const Parts parts(1'000'000);
  std::vector<std::thread::id> threads(parts.count());
  parts.run([&](Index part, Index /*begin*/, Index /*end*/) {
    threads[part] = std::this_thread::get_id();
    const JobLimit inner(8);
    EXPECT_EQ(JobLimit::jobs(), 1);
  });
  EXPECT_GT(threads.size(), 1);
  EXPECT_LE(std::set(threads.begin(), threads.end()).size(), 2);
}

TEST(Parallel, TheEarliestErrorIsThrown) {
  const JobLimit limit(4);
  const auto loop = [] {
    for_each_index(1'000'000, [](Index i) {
      if (i >= 300'000) throw Error(std::to_string(i));
    });
  };
  EXPECT_THAT(loop, ::testing::ThrowsMessage<Error>(::testing::StrEq("300000")));
}

TEST(Parallel, TheRadixSortIsStable) {
  const JobLimit limit(3);
  Random random(1);
  BigVector<SortEntry> entries(200'001);
  for (Index i = 0; i < entries.size(); ++i) entries[i] = {random.between(-9999, 9999), i};
  Indices expected = iota(count(entries));
  std::ranges::stable_sort(expected, {}, [&](Index i) { return std::int64_t{entries[i].key}; });
  EXPECT_TRUE(sorted_items(entries) == expected);
}

TEST(Parallel, ALongQueueGetsOneAnswerWithAnyJobs) {
  for (const bool faulty : {false, true}) {
    History history("queue");
    for (std::int64_t i = 0; i < 70'000; ++i) {
      const auto value = [](std::int64_t n) { return Value(n * 7919 % 70'001); };
      const std::int64_t taken = faulty && i / 2 == 30'000 ? i ^ 1 : i;
      history.add({.op = "enqueue", .args = {value(i)}, .invoke = 4 * i, .response = 4 * i + 3});
      history.add(
          {.op = "dequeue", .result = value(taken), .invoke = 4 * i + 9, .response = 4 * i + 11});
    }
    const Report alone = checked(HistoryData::of(history), {.jobs = 1});
    const Report shared = checked(HistoryData::of(history), {.jobs = 3});
    EXPECT_EQ(alone.verdict, faulty ? Verdict::violation : Verdict::linearizable);
    EXPECT_EQ(shared.verdict, alone.verdict);
    EXPECT_TRUE(shared.linearization == alone.linearization);
    EXPECT_EQ(shared.explanation.headline, alone.explanation.headline);
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
