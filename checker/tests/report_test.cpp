#include <gmock/gmock.h>

#include <sstream>

#include "checker/base/text.hpp"
#include "checker/report/document.hpp"
#include "checker/report/json.hpp"
#include "checker/report/layout.hpp"
#include "checker/report/text.hpp"
#include "checker/tests/checked.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

TEST(Diagram, ShowsARowForEachThread) {
  const HistoryData history = written(
      "queue", "{}",
      {"0 enqueue [1] - 0 2", "1 dequeue [] 1 1 5", "0 dequeue [] 1 2 4", "2 enqueue [1] - 6 -"});
  EXPECT_EQ(witness_diagram(history, {.ids = {0, 1, 2, 3}}),
            "    thread 0  [ #0 enqueue(1) ] [ #2 dequeue() -> 1 ]\n"
            "    thread 1    [ #1 dequeue() -> 1 ------------------]\n"
            "    thread 2                                            [ #3 enqueue(1) >\n");
}

TEST(Diagram, FitsTheLineAndKeepsTheOrderOfEvents) {
  Random random(1);
  for (int i = 0; i < 300; ++i) {
    Recipe recipe = small_recipe("kv", random);
    recipe.operations = random.between(1, 40);
    recipe.tick = 1;
    const HistoryData history = generate(recipe, random);
    const BoundHistory bound = bind(history, *model_of(history));
    const Indices& ids = bound.chronological;
    std::istringstream lines(witness_diagram(history, {.ids = ids}));
    for (std::string line; std::getline(lines, line);) ASSERT_LE(line.size(), kLineWidth) << line;
    const Layout layout(history, ids);
    for (std::size_t a = 0; a < ids.size(); ++a) {
      for (std::size_t b = 0; b < ids.size(); ++b) {
        ASSERT_EQ(layout.bars[a].end < layout.bars[b].start, bound.precedes(ids[a], ids[b]));
      }
    }
  }
}

std::string document(const std::string& name, const std::vector<Report>& reports) {
  const auto made = std::ranges::find(document_types(), name, &DocumentType::name)->make();
  for (const Report& report : reports) made->add(report);
  return made->text();
}

TEST(Reports, AUsersTextStaysText) {
  const std::string hostile = "</script><b a=\"\">&]]>\x1b[2J\x07\xff\xc2\x9b\n";
  History history("queue");
  history.add({.thread = hostile, .op = "dequeue", .result = hostile, .invoke = 0, .response = 1});
  HistoryData::of(history).file = hostile;
  Report report = checked(HistoryData::of(history));
  report.rerun = report.command = hostile;
  const std::string html = document("html", {report});
  const std::string xml = document("junit", {report});
  for (const std::string& text : {text_report(report), json_report(report), html, xml}) {
    EXPECT_EQ(printable(text, true), text);
  }
  for (const std::string& text : {html, xml}) EXPECT_THAT(text, Not(HasSubstr("<b a=")));
  EXPECT_THAT(xml, Not(HasSubstr("]]>")));
}

TEST(Junit, UndecidedIsNeverAPass) {
  const HistoryData repeated =
      written("queue", "{}", {"0 enqueue [1] - 0 1", "0 enqueue [1] - 2 3"});
  Report failed = checked(written("queue", "{}", {"0 dequeue [] 1 0 1"}));
  failed.rerun = "linpoint check x";
  const std::string xml = document(
      "junit", {checked(repeated), checked(repeated, {.engine = Engine::monitor}), failed});
  for (const char* part : {R"(tests="3" failures="1" errors="1")", R"(<error type="unknown")",
                           R"(<failure type="phantom")", "had not gone in", "linpoint check x"}) {
    EXPECT_THAT(xml, HasSubstr(part));
  }
}

TEST(Html, AMillionOperationsMakeASmallPage) {
  for (const int damage : {0, 50}) {
    Random random(2);
    const Report report = checked(generate(
        {.model = "queue", .operations = 1'000'000, .threads = 8, .damage = damage}, random));
    const std::string page = document("html", {report});
    EXPECT_LT(page.size(), 3'000'000U);
    EXPECT_THAT(page, HasSubstr(R"("total":1000000)"));
    EXPECT_EQ(page.find(R"("culprit":true)") != std::string::npos, damage != 0);
    EXPECT_LE(report.witness.ids.size(), 6U);
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
