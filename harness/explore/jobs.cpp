#include "harness/explore/jobs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "harness/explore/explorer.hpp"
#include "harness/reach/reach.hpp"
#include "harness/scenario/notation.hpp"

namespace linpoint::detail {
namespace {

bool is_clean(const ChildExit& ending) {
  return ending.how == ChildExit::finished && Value::parse(ending.text)["history"].is_null();
}

std::optional<Scenario> given_scenario(const Definition& subject, const RunOptions& options,
                                       const SavedTrial* saved) {
  if (saved != nullptr) return saved->trial.scenario;
  if (options.scenario.empty()) return std::nullopt;
  try {
    Scenario scenario = parse_scenario(subject, options.scenario);
    if (scenario.threads.size() > kMostLogicalThreads)
      throw Error(fmt::format("explore takes up to {} threads", kMostLogicalThreads));
    return scenario;
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", subject.name, error.what()));
  }
}

/// Adds another job's pass to the first one's.
void add_pass(Search& search, Value other, const Tally& tally) {
  Value& answer = search.answer;
  for (const char* key : {"schedules", "operations"})
    answer = with_member(answer, key, answer[key].as_int() + other[key].as_int());
  std::vector<Value> warnings(answer["warnings"].items().begin(), answer["warnings"].items().end());
  for (const Value warning : other["warnings"].items()) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
  answer = with_member(answer, "warnings", Value::array(warnings));
  answer = with_member(answer, "reached", merge_reached(answer["reached"], other["reached"]));
  search.journal->tally().overlapping += tally.overlapping;
  search.journal->tally().undecided += tally.undecided;
}

}  // namespace

Runner& make_runner(const Definition& subject, const Model& model, Journal& journal) {
  static Runner* runner = nullptr;
  runner = new Runner(subject, model, journal);
  return *runner;
}

Search search_in_jobs(const Definition& subject, const Model& model, const RunOptions& options,
                      const SavedTrial* saved, const ChildSide& child,
                      const OnProgress& on_progress) {
  const std::optional<Scenario> scenario = given_scenario(subject, options, saved);
  const int threads = std::max(explore_threads(subject, options),
                               scenario ? static_cast<int>(scenario->threads.size()) : 0);
  const std::size_t operations =
      static_cast<std::size_t>(threads) * static_cast<std::size_t>(explore_ops(options)) +
      2 * kMostLongCalls +
      (scenario ? count_calls(*scenario) + count_values(subject, *scenario) : 0);
  // Jobs differ only in their seeds, which a replay and an exhaustive search do not depend on.
  const auto count = static_cast<std::size_t>(
      saved != nullptr || options.strategy == "exhaustive" ? 1 : options.jobs);
  std::vector<RunOptions> own(count, options);
  std::vector<std::unique_ptr<Journal>> journals;
  std::vector<Job> jobs;
  for (std::size_t i = 0; i < count; ++i) {
    if (i != 0) own[i].seed = combine(*options.seed, i) % 1'000'000'000;
    own[i].rounds = (options.rounds + count - 1) / count;
    Journal& journal =
        *journals.emplace_back(std::make_unique<Journal>(threads, operations, subject.arity()));
    jobs.push_back({[&, i] {
                      return child(make_runner(subject, model, journal), own[i],
                                   scenario ? &*scenario : nullptr);
                    },
                    [&, i] {
                      if (on_progress && i == 0) on_progress(journal.tally());
                      return Pulse{journal.pulse(), journal.tally().checking};
                    }});
  }
  const auto is_decisive = [](const ChildExit& ending) {
    return ending.how != ChildExit::stopped && !is_clean(ending);
  };
  const std::vector<ChildExit> endings = run_in_children(jobs, options.hang_seconds, is_decisive);

  const auto decisive = std::ranges::find_if(endings, is_decisive);
  const auto chosen =
      decisive != endings.end() ? static_cast<std::size_t>(decisive - endings.begin()) : 0;
  const ChildExit& ending = endings[chosen];
  if (ending.how == ChildExit::refused)
    throw Error(fmt::format("{}: {}", subject.name, ending.text));
  Search search{ending, ending.how == ChildExit::finished ? Value::parse(ending.text) : Value(),
                std::move(journals[chosen]), *own[chosen].seed};
  if (!is_clean(ending) || count == 1) return search;
  const std::string first =
      counted(static_cast<std::uint64_t>(search.answer["schedules"].as_int()), "schedule");
  for (std::size_t i = 1; i < count; ++i) {
    if (is_clean(endings[i])) add_pass(search, Value::parse(endings[i].text), journals[i]->tally());
  }
  search.answer = with_member(search.answer, "coverage",
                              fmt::format(" in {} jobs, of which the first ran {}{}", count, first,
                                          string_of(search.answer["coverage"])));
  return search;
}

}  // namespace linpoint::detail
