#include "harness/scenario/notation.hpp"

#include <fmt/core.h>

#include <charconv>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kShortestRun = 4;
constexpr std::size_t kMostWrittenCalls = 100'000;

std::string steps_notation(const Definition& subject, const Steps& steps) {
  std::vector<std::string> words;
  for (std::size_t i = 0; i < steps.size();) {
    const Method& method = subject.methods[steps[i].method];
    const auto run = [&](std::int64_t rise) {
      std::size_t length = 1;
      for (Step next = steps[i]; i + length < steps.size() && next.args[0] < INT64_MAX; ++length) {
        next.args[0] += rise;
        if (steps[i + length] != next) break;
      }
      return length >= kShortestRun ? length : 1;
    };
    const std::size_t rising = run(1);
    const std::size_t alike = run(0);
    std::vector<std::string> args;
    for (std::size_t a = 0; a < method.domains.size(); ++a)
      args.push_back(std::to_string(steps[i].args[a]));
    if (rising > 1) args[0] += fmt::format("..{}", steps[i + rising - 1].args[0]);
    words.push_back(fmt::format("{}({}){}", method.name, joined(args, ", "),
                                alike > 1 ? fmt::format("*{}", alike) : ""));
    i += std::max(rising, alike);
  }
  return joined(words, " ");
}

class ScenarioParser {
 public:
  ScenarioParser(const Definition& subject, std::string_view text)
      : subject_(subject), text_(text) {}

  Scenario parse() {
    Scenario scenario;
    Steps first = calls();
    if (take(";")) scenario.prefill = std::exchange(first, calls());
    scenario.threads.push_back(std::move(first));
    while (take("|")) scenario.threads.push_back(calls());
    if (at_ != text_.size()) fail("expected a call or '|'");
    return scenario;
  }

 private:
  [[noreturn]] void fail(const std::string& what) const {
    throw Error(fmt::format("in the scenario, at character {}: {}", at_ + 1, what));
  }

  void skip_space() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }

  bool take(std::string_view word) {
    skip_space();
    const bool found = text_.substr(at_).starts_with(word);
    if (found) at_ += word.size();
    return found;
  }

  std::int64_t number(std::int64_t least, std::int64_t most) {
    skip_space();
    std::int64_t value = 0;
    const auto [end, error] =
        std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    if (error != std::errc() || value < least || value > most)
      fail(fmt::format("expected a number from {} to {}", least, most));
    at_ = static_cast<std::size_t>(end - text_.data());
    return value;
  }

  std::uint32_t method_named(std::string_view name) const {
    std::vector<std::string> names;
    for (std::uint32_t m = 0; m < subject_.methods.size(); ++m) {
      if (subject_.methods[m].role == Role::drain) continue;
      if (subject_.methods[m].name == name) return m;
      names.push_back(subject_.methods[m].name);
    }
    fail(fmt::format("there is no operation '{}', only {}", shortened(name, 40), listed(names)));
  }

  Steps calls() {
    Steps steps;
    for (skip_space(); at_ != text_.size() && text_[at_] != ';' && text_[at_] != '|';
         skip_space()) {
      const std::string_view name =
          trimmed(text_.substr(at_, text_.find_first_of("(;|", at_) - at_));
      Step step{.method = method_named(name)};
      at_ += name.size();
      const std::vector<Domain>& domains = subject_.methods[step.method].domains;
      const auto expect = [&](std::string_view word) {
        if (!take(word))
          fail(fmt::format("expected '{}', since {} takes {}", word, name,
                           counted(domains.size(), "argument")));
      };
      expect("(");
      std::int64_t last = 0;
      for (std::size_t a = 0; a < domains.size(); ++a) {
        if (a != 0) expect(",");
        step.args[a] = number(domains[a].low, domains[a].high);
        if (a == 0) last = take("..") ? number(step.args[0], domains[0].high) : step.args[0];
      }
      expect(")");
      const std::int64_t times = take("*") ? number(1, kMostWrittenCalls) : 1;
      for (;; ++step.args[0]) {
        if ((total_ += static_cast<std::size_t>(times)) > kMostWrittenCalls)
          fail(fmt::format("there are more than {} calls", grouped(kMostWrittenCalls)));
        steps.insert(steps.end(), static_cast<std::size_t>(times), step);
        if (step.args[0] == last) break;
      }
    }
    return steps;
  }

  const Definition& subject_;
  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t total_ = 0;
};

}  // namespace

std::string scenario_notation(const Definition& subject, const Scenario& scenario) {
  std::vector<std::string> threads;
  threads.reserve(scenario.threads.size());
  for (const Steps& steps : scenario.threads) threads.push_back(steps_notation(subject, steps));
  const std::string prefill =
      scenario.prefill.empty() ? "" : steps_notation(subject, scenario.prefill) + "; ";
  return std::string(trimmed(prefill + joined(threads, " | ")));
}

Scenario parse_scenario(const Definition& subject, std::string_view text) {
  if (subject.is_program) throw Error("a program has no scenario");
  Scenario scenario = ScenarioParser(subject, text).parse();
  if (const std::string why = why_not_allowed(subject, scenario); !why.empty())
    throw Error("in the scenario: " + why);
  close(subject, scenario);
  return scenario;
}

}  // namespace linpoint::detail
