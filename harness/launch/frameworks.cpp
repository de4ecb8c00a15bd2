#include "harness/launch/frameworks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

CommandLine with(CommandLine command, const CommandLine& more) {
  command.insert(command.end(), more.begin(), more.end());
  return command;
}

std::string xml_text(std::string_view escaped) {
  constexpr std::pair<std::string_view, char> kEntities[] = {
      {"&lt;", '<'}, {"&gt;", '>'}, {"&amp;", '&'}, {"&quot;", '"'}, {"&apos;", '\''}};
  std::string text;
  while (!escaped.empty()) {
    const auto* const entity = std::ranges::find_if(
        kEntities, [&](const auto& e) { return escaped.starts_with(e.first); });
    const bool is_entity = entity != std::end(kEntities);
    text += is_entity ? entity->second : escaped[0];
    escaped.remove_prefix(is_entity ? entity->first.size() : 1);
  }
  return text;
}

/// Calls `visit` with the place of each `opening`, and the text from there to `closing`.
template <class Visit>
void for_each_between(std::string_view xml, std::string_view opening, char closing, Visit visit) {
  for (std::size_t at = 0; (at = xml.find(opening, at)) != kNowhere;) {
    at += opening.size();
    visit(at, xml_text(xml.substr(at, xml.find(closing, at) - at)));
  }
}

// ---- GoogleTest ----

std::vector<TestCase> google_cases(const CommandLine& command, std::string_view list) {
  const bool runs_disabled = std::ranges::count(command, "--gtest_also_run_disabled_tests") != 0;
  std::vector<TestCase> cases;
  for_each_between(list, "<testcase name=\"", '"', [&](std::size_t at, const std::string& test) {
    const std::string_view suite = list.substr(list.find('"', list.rfind("<testsuite ", at)) + 1);
    const std::string name = xml_text(suite.substr(0, suite.find('"'))) + "." + test;
    const bool disabled =
        test.starts_with("DISABLED_") || ("/" + name).find("/DISABLED_") != kNowhere;
    if (runs_disabled || !disabled)
      cases.push_back({name, with(command, {"--gtest_filter=" + name})});
  });
  return cases;
}

// ---- Catch2 ----

/// A case must match all of a command's patterns, so the user's may stay. But a comma offers
/// alternatives, and the listing has already seen to those.
TestCase catch_case(const CommandLine& command, const std::string& name) {
  CommandLine own{command[0]};
  for (std::size_t i = 1; i < command.size(); ++i) {
    const std::string& before = command[i - 1];
    const bool is_value = before.size() == 2 && before[0] == '-' &&
                          std::string_view("orcnf").find(before[1]) != kNowhere;
    const bool is_option =
        command[i].starts_with('-') || is_value || before == "--section" || before == "--reporter";
    if (is_option || command[i].find(',') == kNowhere) own.push_back(command[i]);
  }
  std::string pattern = "\"";
  for (const char letter : name) {
    if (std::string_view("\\,[]\"").find(letter) != kNowhere) pattern += '\\';
    pattern += letter;
  }
  return {name, with(own, {pattern + "\""})};
}

std::vector<TestCase> catch_2_cases(const CommandLine& command, std::string_view list) {
  std::vector<TestCase> cases;
  std::istringstream lines{std::string(list)};
  for (std::string name; std::getline(lines, name);) {
    if (name.starts_with("\"#")) name = name.substr(1, name.size() - 2);
    if (!name.empty()) cases.push_back(catch_case(command, name));
  }
  return cases;
}

std::vector<TestCase> catch_3_cases(const CommandLine& command, std::string_view list) {
  std::vector<TestCase> cases;
  for_each_between(list, "<Name>", '<', [&](std::size_t, const std::string& name) {
    cases.push_back(catch_case(command, name));
    // Otherwise a case that skips itself would exit with 4.
    if (std::ranges::count(command, "--allow-running-no-tests") == 0)
      cases.back().command.emplace_back("--allow-running-no-tests");
  });
  return cases;
}

// ---- doctest ----

/// Names need not be unique, so a case goes by its place among those that pass the filters.
std::vector<TestCase> doctest_cases(const CommandLine& command, std::string_view list) {
  std::vector<TestCase> cases;
  for_each_between(list, "<TestCase name=\"", '"', [&](std::size_t, const std::string& name) {
    const std::size_t place = cases.size() + 1;
    cases.push_back({name, with(command, {fmt::format("--dt-first={}", place),
                                          fmt::format("--dt-last={}", place)})});
  });
  return cases;
}

constexpr Framework kFrameworks[] = {
    {"GoogleTest",
     [](const Executable& file) {
       return file.mentions("--gtest_list_tests") || file.mentions("_ZN7testing8internal");
     },
     [](const std::string& path) {
       return CommandLine{"--gtest_list_tests", "--gtest_output=xml:" + path};
     },
     true, google_cases, "] 0 tests from 0 test", "--gtest_break_on_failure"},
    {"Catch2", [](const Executable& file) { return file.mentions("--list-test-names-only"); },
     [](const std::string&) { return CommandLine{"--list-test-names-only"}; }, false, catch_2_cases,
     "No test cases matched", "--break"},
    {"Catch2",
     [](const Executable& file) {
       return file.mentions("--list-listeners") || file.mentions("_ZN5Catch7AutoReg");
     },
     [](const std::string& path) {
       return CommandLine{"--list-tests", "--reporter", "xml::out=" + path};
     },
     true, catch_3_cases, "No test cases matched", "--break"},
    {"doctest",
     [](const Executable& file) {
       return file.mentions("[doctest] ") || file.mentions("_ZN7doctest6detail7regTest");
     },
     [](const std::string& path) {
       return CommandLine{"--dt-list-test-cases", "--dt-reporters=xml", "--dt-out=" + path};
     },
     true, doctest_cases, "No test cases matched", "--dt-no-breaks=false"},
};

}  // namespace

std::string quoted_words(const CommandLine& words) {
  std::string text;
  for (const std::string& word : words) text += " " + shell_quoted(word);
  return text;
}

const Framework* framework_in(const Executable& file) {
  const auto* const found =
      std::ranges::find_if(kFrameworks, [&](const Framework& f) { return f.is_in(file); });
  return found != std::end(kFrameworks) ? found : nullptr;
}

}  // namespace linpoint::detail
