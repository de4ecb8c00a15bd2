// Which of EDN's values are equal, once they are a history's.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <array>

#include "checker/tests/checked.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

/// A write on lines 1 and 2, and then a read that returns on line 4: as maps, and as history.txt.
std::vector<std::string> write_then_read(const std::string& written, const std::string& read) {
  std::vector<std::string> texts(2);
  for (const auto& [type, f, value] : {std::array<std::string, 3>{":invoke", ":write", written},
                                       {":ok", ":write", written},
                                       {":invoke", ":read", "nil"},
                                       {":ok", ":read", read}}) {
    texts[0] += fmt::format("{{:process 0 :type {} :f {} :value {}}}\n", type, f, value);
    texts[1] += fmt::format("0 {} {} {}\n", type, f, value);
  }
  return texts;
}

Report register_report(const std::string& text) {
  Report report = checked(parsed(text));
  std::erase_if(report.warnings,
                [](const std::string& warning) { return warning.starts_with("every value is a"); });
  return report;
}

TEST(EdnFormat, AValueInTwoFormsGetsAWarning) {
  for (const auto& [written, read, warning] : std::vector<std::array<std::string, 3>>{
           {":a", R"("a")", R"("a" is a keyword on line 1, and a string on line 4.)"},
           {R"("a")", "a", "a string on line 1, and a symbol on line 4"},
           {R"(\a)", ":a", "a character on line 1, and a keyword on line 4"},
           {"1/2", R"("1/2")", "a symbol on line 1, and a string on line 4"},
           {"#{1 2}", "[1 2]", "[1,2] is a set on line 1, and a list on line 4"},
           {"#a/x 1", "#a/y 1", "1 is a number tagged #a/x on line 1, and a number tagged #a/y"},
           {"1", "#a/x 1", "a number on line 1, and a number tagged #a/x on line 4"},
           {"#a/x #b 1", "#a/y #b 1", "tagged #a/x #b on line 1"},
           {"#a/x :k", R"(#a/x "k")", "a keyword tagged #a/x on line 1, and a string tagged"},
           {"[#a.B{:c 1}]", "[{:c 1}]", "a map tagged #a.B on line 1, and a map on line 4"},
           {"{:k [:a]}", R"({:k ["a"]})", "a keyword on line 1, and a string on line 4"},
           {"{1 2}", R"({"1" 2})", "a map's key on line 1, and a string on line 4"},
           {R"({:a 1 "a" 2})", "{:a 2}", "a keyword on line 1, and a string on line 1"},
       }) {
    for (const std::string& text : write_then_read(written, read)) {
      EXPECT_THAT(register_report(text).warnings, ElementsAre(HasSubstr(warning))) << text;
      EXPECT_THAT(register_report(history_text(parsed(text))).warnings,
                  ElementsAre(HasSubstr(warning)));
    }
  }
  EXPECT_THAT(checked(parsed(R"({:process 0 :type :invoke :f :put :key :a :value 1}
                                {:process 1 :type :invoke :f :put :key "a" :value 1}
                                {:process 1 :type :ok :f :put :value 1})"))
                  .warnings,
              ElementsAre(HasSubstr("a keyword on line 1, and a string on line 2")));
}

TEST(EdnFormat, OnlyWhatIsCheckedCanGetThatWarning) {
  const std::string ignored = R"({:value "a" :process :nemesis :type :info :f :kill}
      {:process 1 :type :invoke :f :write :value "write" :node "a"}
      {:process 1 :type :fail :f :write :value "a"})";
  EXPECT_THAT(checked(parsed(write_then_read(":a", ":a")[0] + ignored)).warnings, IsEmpty());
}

TEST(EdnFormat, EqualValuesAreEqualHoweverTheyAreWritten) {
  for (const auto& [written, read] : std::vector<std::array<std::string, 2>>{
           {R"(\u0041)", R"(\A)"},
           {R"(\o101)", R"(\A)"},
           {R"(\u00e9)", "\\\xc3\xa9"},
           {R"([\newline \space \tab \return \formfeed \backspace \u \o])",
            R"([\u000a \u0020 \u0009 \u000D \u000c \u0008 \u0075 \u006f])"},
           {R"("\u0041")", R"("A")"},
           {"#:a{:b 1}", "{:a/b 1}"},
           {"#:a {b :c, :d/e 2, :_/f {:g 3}}", "{a/b :c, :d/e 2, :f {:g 3}}"},
           {R"(#:a{"b" 1, 2 3, [:c] 4, 1/2 5})", R"({"b" 1, 2 3, [:c] 4, 1/2 5})"},
           {"#t #:a{#_:x :b #:c{:d 1}}", "#t {:a/b {:c/d 1}}"},
           {"#{1 2}", "#{2 1}"},
           {"(1 2)", "[1 2]"},
           {"#a/x 1", "#a/x #_2 1"},
       }) {
    for (const std::string& text : write_then_read(written, read)) {
      const Report report = register_report(text);
      EXPECT_EQ(report.verdict, Verdict::linearizable) << text;
      EXPECT_THAT(report.warnings, IsEmpty()) << text;
    }
  }
}

TEST(EdnFormat, UnequalValuesAreKeptApart) {
  for (const auto& [written, read] : std::vector<std::array<std::string, 2>>{
           {"#:a{:b 1}", "#:c{:b 1}"},
           {"#:a{:b 1}", "{:b 1}"},
           {R"(\u0041)", R"("u0041")"},
           {R"(\newline)", R"("newline")"},
       }) {
    for (const std::string& text : write_then_read(written, read))
      EXPECT_EQ(checked(parsed(text)).verdict, Verdict::violation) << text;
  }
}

TEST(EdnFormat, ABrokenCharacterOrTagIsAnError) {
  for (const char* broken : {R"(\u004)", R"(\u00zz)", R"(\ud800)", R"(\o9)", R"(\newlin)"}) {
    for (const std::string& text : write_then_read("1", broken))
      EXPECT_THAT(error_of(text), ::testing::ContainsRegex(":4: '.*' is not a character")) << text;
  }
  for (const std::string& text : write_then_read("1", "[1 #a/x]"))
    EXPECT_THAT(error_of(text), HasSubstr(":4: expected a value")) << text;
}

TEST(EdnFormat, TagsOnEventsAndInIgnoredFieldsMeanNothing) {
  EXPECT_EQ(parsed(R"(#my/history [#my/op {:process 0 :type :invoke :f :write :value 1}
                      #:my{:error [#a] :by #b #c \uZ :process 0 :type :ok :f :write :value 1}])")
                .ops.size(),
            1U);
}

}  // namespace
}  // namespace linpoint::detail::testing
