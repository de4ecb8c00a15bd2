#include <gmock/gmock.h>

#include "checker/tests/checked.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

const std::string kCommas = "thread,op,args,result,invoke,response\n";
const std::string kSemicolons = "thread;op;args;result;invoke;response\n";

std::string calls_in(const std::string& text) {
  const HistoryData history = parsed(text);
  std::string all;
  for (Index id = 0; id < history.ops.size(); ++id) {
    const Op& op = history.ops[id];
    all += history.call_text(id, !op.result.is_null()) + " " + std::to_string(op.invoke) + "-" +
           (op.pending ? "" : std::to_string(op.response)) + ";";
  }
  return all;
}

TEST(CsvFormat, ATableMeansTheSameHoweverItIsSaved) {
  const std::string plain = kCommas + "0,push,7,,10,25\n1,pop,,7,30,40\n1,pop,,,50,\n";
  const std::string annotated = "# caf\xe9's \"run\n\n,,,\n" + plain + ",,,,,\n# the end\n";
  std::string wide = "\xff\xfe";
  for (const char c : plain) wide += {c, '\0'};
  for (const std::string& text : {
           plain,
           std::string(
               "op,value,start,end,note\npush,7,10,25,\n,,,,then\npop,7,30,40\npop,,50,,\n"),
           wide,
           "\xef\xbb\xbf" + plain,
           annotated + kCommas,
           "Run 4;;;;;\r\n" + kSemicolons +
               "0;push;7,0;;1;2,5\r\n;;;;;\r\n1;pop;;7;3;4\r\n1;pop;;;5;",
           kCommas + "0,push,[7],NA,1.0,\"2.5\"\n1,pop,NA,=\"7\",3,4\n1,pop,[],,5\n",
           std::string(
               "sep=:\nop:args:result:invoke:response\npush:7::10:25\npop::7:30:40\npop:::50:-\n"),
           std::string("End (ns)\tStart "
                       "(ns)\tMethod\tValue\n25\t10\tpush\t7\n40\t30\tpop\t7\n\t50\tpop\t\n"),
           std::string(
               ",Call, Return ,Op,Input,Output\n0,10,25,push, 7 ,\n1,30,40,pop,,7\n2,50,,pop,,\n"),
           std::string(
               "op|arg|return|start_time|end_time\npush|7||10|25\npop||7|30|40\npop|||50|NULL"),
       }) {
    EXPECT_EQ(calls_in(text), "push(7) 10-25;pop() -> 7 30-40;pop() 50-;") << text;
  }
  EXPECT_EQ(parsed(plain, {.format = "csv"}).model, "stack");
}

TEST(CsvFormat, CellsBecomeValues) {
  EXPECT_EQ(calls_in(kCommas + "0,cas,1 2,TRUE,1,2\n0,cas,\"[null,\"\"a\"\"]\",False,3,4\n"
                               "0,write,\"a,\nb\",,5,6\n0,write,null,,7,8\n0,write,12e34,,9,10\n"),
            R"(cas(1, 2) -> true 1-2;cas(null, "a") -> false 3-4;write("a,\nb") 5-6;)"
            R"(write(null) 7-8;write("12e34") 9-10;)");
  EXPECT_EQ(calls_in("op,value,key,invoke,response\nput,1,k,1,2\nget,1,k,3,4\n"),
            R"(put("k", 1) 1-2;get("k") -> 1 3-4;)");
  EXPECT_EQ(calls_in(kSemicolons + "0;enqueue;1.234;;1.000,5;1 001\n"),
            "enqueue(1234) 10005-10010;");
  EXPECT_EQ(calls_in(kSemicolons + "0;enqueue;1;;1,001;1,002\n"), "enqueue(1) 1001-1002;");
  EXPECT_EQ(calls_in(kCommas + "0,enqueue,1,,1970-01-01 00:00:01,1970-01-01 00:00:01.5\n"),
            "enqueue(1) 1000000000-1500000000;");
}

TEST(CsvFormat, SpaceInsideQuotesIsAPartOfAString) {
  EXPECT_EQ(calls_in(kCommas + "0,write,\"a \",,1,2\n0,read,, \" a\" ,3,4\n0,read,, a ,5,6\n"),
            R"(write("a ") 1-2;read() -> " a" 3-4;read() -> "a" 5-6;)");
  EXPECT_EQ(calls_in("op,key,value,invoke,response\nput,\"k \",\"v\t\",1,2\nget,k,\"v\n\",3,4\n"),
            R"(put("k ", "v\u0009") 1-2;get("k") -> "v\n" 3-4;)");
  EXPECT_EQ(calls_in(kCommas + "0,read,,\" \",1,4\n1,write,\" \",,2,3\n"),
            R"(read() -> " " 1-4;write(" ") 2-3;)");
  EXPECT_EQ(parsed(kCommas + "\"t\",write,1,,1,4\n\"t \",read,,,2,3\n").threads.size(), 2U);
  EXPECT_EQ(checked(parsed(kCommas + "0,write,\"a \",,1,2\n0,read,,\"a\",3,4\n")).verdict,
            Verdict::violation);
}

TEST(CsvFormat, ATableThatWasPaddedAndThenQuotedKeepsItsMeaning) {
  EXPECT_EQ(calls_in(R"("thread"," op"," args"," result"," invoke"," response"
"0"," push"," 7"," "," 10"," 25"
"1"," pop"," "," 7"," 30"," 40"
"1"," pop"," "," "," 50"," 60"
"1"," pop"," "," "," 70"," "
)"),
            "push(7) 10-25;pop() -> 7 30-40;pop() 50-60;pop() 70-;");
}

TEST(CsvFormat, ARowHasALimit) {
  const std::string row = "0,push,1,,1,2" + std::string(1'000'000 - 6, ',');
  EXPECT_EQ(calls_in(kCommas + row + "\n"), "push(1) 1-2;");
  EXPECT_THAT(error_of(kCommas + row + ",\n"), HasSubstr(":2: this row has more than the limit"));
  EXPECT_THAT(error_of(kCommas + "0,cas,1" + std::string(kLargestValue, ' ') + "2,true,1,2\n"),
              HasSubstr(":2: a value is larger than the limit"));
}

TEST(CsvFormat, ABlankResultSaysEmpty) {
  EXPECT_EQ(checked(parsed(kCommas + "0,enqueue,1,,1,2\n1,dequeue,,,3,4\n")).verdict,
            Verdict::violation);
}

TEST(CsvFormat, WhatIsAmbiguousOrBrokenIsRefused) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {kCommas + "0,pop,,,1.7E+18,1.7E+18\n", ":2: '1.7E+18' has lost digits"},
      {kSemicolons + "0;push;1,23457E+15;;1;2\n", "has lost digits"},
      {kSemicolons + "0;pop;;;999;1,234\n", "may be 1234 or 1.234"},
      {kSemicolons + "0;pop;;;1,5;2.5\n", "decimal mark is ','"},
      {kCommas + "0,push,1,,1,5,2,5\n", "column 7, which has no name"},
      {kCommas + "0,push,1,1,2\n", "has 5 cells, but the header has 6"},
      {kCommas + "0,push,\"a\nb\",,1,2\n0,pop,,,3", ":4: the last row is cut short"},
      {kCommas + "0,push,\"1,,1,2\n", ":2: a quote is never closed"},
      {kCommas + "0,push,\"1\"2,,1,2\n", "after its closing quote"},
      {kCommas + "0,push,caf\xe9,,1,2\n", "UTF-8"},
      {kCommas + "0,push,#N/A,,1,2\n", "spreadsheet's error"},
      {kCommas + "0,push,\"(1,)\",,1,2\n", "is not JSON"},
      {kCommas + "0,pop,,EMPTY,1,2\n", "leave the cell blank"},
      {kCommas + "0,pop,,,1/2/2030 3:04,\n", "must be a number, or a time"},
      {kCommas + "Total,,,,,\n", "\"op\" is missing"},
      {"0,push,1,,1,2\n" + kCommas, ":1: this looks like an operation"},
      {"thread,op,invoke,responce\n", "did you mean 'response'"},
      {"thread,op,invoke,duration\n", "no \"response\" column"},
      {"op,start,invoke,response\n", "both mean \"invoke\""},
      {",,,\n,,,\n", ":1: the file has nothing but separators"},
      {";;;\r\n", ":1: the file has nothing but separators"},
      {"op,start_ms,end_ns\n", "the same unit"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(error_of(text), HasSubstr(message)) << text;
  EXPECT_THAT(error_of("1,2\n", {.format = "csv"}), HasSubstr("no header row"));
}

TEST(CsvFormat, NothingIsDroppedInSilence) {
  const auto warnings = [](const std::string& text) { return checked(parsed(text)).warnings; };
  EXPECT_THAT(warnings("op,args,invoke,response,status\nenqueue,1,1,2,failed\n"),
              ElementsAre(HasSubstr("'status'")));
  EXPECT_THAT(warnings(kCommas + "0,dequeue,,5,1,\n"), ElementsAre(HasSubstr("line 2")));
  EXPECT_THAT(warnings(kCommas + "0,enqueue,1,,1700000000123450000,1700000000123460000\n"),
              ElementsAre(HasSubstr("15th digit")));
}

}  // namespace
}  // namespace linpoint::detail::testing
