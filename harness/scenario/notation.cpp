#include "harness/scenario/notation.hpp"

#include <fmt/core.h>

#include <charconv>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kShortestRun = 4;
constexpr std::size_t kMostWrittenCalls = 100'000;

bool is_long_range(const Step& batch) {
  const auto breaks = [](std::int64_t a, std::int64_t b) { return b != a + 1; };
  return batch.args.size() >= kShortestRun &&
         std::adjacent_find(batch.args.begin(), batch.args.end(), breaks) == batch.args.end();
}

std::string steps_notation(const Definition& subject, const Steps& steps) {
  std::vector<std::string> words;
  for (std::size_t i = 0; i < steps.size();) {
    const Method& method = subject.methods[steps[i].method];
    const auto run = [&](bool rises) {
      std::size_t length = 1;
      for (Step next = steps[i]; i + length < steps.size(); ++length) {
        if (rises && next.args[0] == INT64_MAX) break;
        if (rises) ++next.args[0];
        if (steps[i + length] != next) break;
      }
      return length >= kShortestRun ? length : 1;
    };
    const std::size_t rising = steps[i].args.empty() || method.adds_batch() ? 1 : run(true);
    const std::size_t alike = run(false);
    std::vector<std::string> args;
    for (const std::int64_t arg : steps[i].args) args.push_back(std::to_string(arg));
    if (rising > 1) args[0] += fmt::format("..{}", steps[i + rising - 1].args[0]);
    if (method.adds_batch() && is_long_range(steps[i])) args = {args.front() + ".." + args.back()};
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
      if (subject_.methods[m].role == Role::drain || subject_.methods[m].closing_only) continue;
      if (subject_.methods[m].name == name) return m;
      names.push_back(subject_.methods[m].name);
    }
    fail(fmt::format("there is no operation '{}', only {}", shortened(name, 40), listed(names)));
  }

  void count_toward_limit(std::int64_t more) {
    if ((total_ += static_cast<std::size_t>(more)) > kMostWrittenCalls)
      fail(fmt::format("there are more than {} calls", grouped(kMostWrittenCalls)));
  }

  /// "1, 2, 5..9)", which is one call.
  Step batch(std::uint32_t method) {
    const Domain& domain = subject_.methods[method].domains[0];
    Step step{.method = method};
    do {
      const std::int64_t first = number(domain.low, domain.high);
      const std::int64_t last = take("..") ? number(first, domain.high) : first;
      count_toward_limit(last - first + 1);
      for (std::int64_t value = first; value <= last; ++value) step.args.push_back(value);
    } while (take(","));
    if (!take(")")) fail("expected ',' or ')'");
    return step;
  }

  /// What follows a method's name. With a range or a count, it stands for several calls.
  void read_calls(std::uint32_t index, Steps& steps) {
    const Method& method = subject_.methods[index];
    const std::vector<Domain>& domains = method.domains;
    const auto expect = [&](std::string_view word) {
      if (!take(word))
        fail(fmt::format("expected '{}', since {} takes {}", word, method.name,
                         counted(domains.size(), "argument")));
    };
    expect("(");
    if (method.adds_batch()) return steps.push_back(batch(index));
    Step step{.method = index};
    std::optional<std::int64_t> last;
    for (const Domain& domain : domains) {
      if (!step.args.empty()) expect(",");
      const std::int64_t most =
          domain.kind == Domain::batch_size ? kMostBatchedValues : domain.high;
      step.args.push_back(number(domain.low, most));
      if (step.args.size() == 1 && take("..")) last = number(step.args[0], most);
    }
    expect(")");
    const std::int64_t times = take("*") ? number(1, kMostWrittenCalls) : 1;
    for (;; ++step.args[0]) {
      count_toward_limit(times);
      steps.insert(steps.end(), static_cast<std::size_t>(times), step);
      if (!last || step.args[0] == *last) return;
    }
  }

  Steps calls() {
    Steps steps;
    for (skip_space(); at_ != text_.size() && text_[at_] != ';' && text_[at_] != '|';
         skip_space()) {
      const std::string_view name =
          trimmed(text_.substr(at_, text_.find_first_of("(;|", at_) - at_));
      const std::uint32_t method = method_named(name);
      at_ += name.size();
      read_calls(method, steps);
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
