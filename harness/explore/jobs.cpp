#include "harness/explore/jobs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "harness/explore/explorer.hpp"
#include "harness/scenario/notation.hpp"

namespace linpoint::detail {
namespace {

bool is_clean(const ChildExit& ending) {
  return ending.how == ChildExit::finished && SearchAnswer::decode(ending.text).is_pass();
}

/// Nothing if the child crashed, hung or was stopped before it had a verdict.
std::optional<SearchAnswer> answer_of(const Definition& subject, const ChildExit& ending) {
  if (ending.how == ChildExit::finished) return SearchAnswer::decode(ending.text);
  if (!ending.interim.empty()) {
    SearchAnswer failure = SearchAnswer::decode(ending.interim);
    failure.warn(ending.how == ChildExit::stopped
                     ? "there is no trace, because the search for the cause was interrupted."
                     : "there is no trace, because the search for the cause could not go on. In "
                       "another run, the subject " +
                           ending.text + ".");
    return failure;
  }
  if (ending.how == ChildExit::refused)
    throw Error(fmt::format("{}: {}", subject.name, ending.text));
  if (ending.how == ChildExit::unknown) return SearchAnswer{.limit = ending.text};
  return std::nullopt;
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

}  // namespace

std::unique_ptr<Journal> make_program_journal(Descriptor file) {
  return std::make_unique<Journal>(1, 1, 1, std::move(file));
}

std::unique_ptr<Journal> make_journal(const Definition& subject, const RunOptions& options,
                                      const Scenario* scenario) {
  const int threads = std::max(explore_threads(subject, options),
                               scenario ? static_cast<int>(scenario->threads.size()) : 0);
  if (subject.is_executable) return make_program_journal(Descriptor::in_memory());
  const std::size_t operations =
      static_cast<std::size_t>(threads) * static_cast<std::size_t>(explore_ops(options)) +
      2 * kMostLongCalls +
      (scenario ? count_calls(*scenario) + count_values(subject, *scenario) : 0);
  return std::make_unique<Journal>(threads, operations, subject.arity());
}

Searched search_in_jobs(const Definition& subject, const RunOptions& options,
                        const SavedTrial* saved, const ChildSide& child,
                        const OnProgress& on_progress) {
  const std::optional<Scenario> scenario = given_scenario(subject, options, saved);
  // Jobs differ in their seeds, and in their parts of a proof. A replay has one of neither.
  const bool is_exhaustive = options.strategy == "exhaustive";
  const auto count = static_cast<std::size_t>(
      saved != nullptr || (is_exhaustive && (scenario || subject.is_program)) ? 1 : options.jobs);
  std::vector<RunOptions> own(count, options);
  std::vector<std::unique_ptr<Journal>> journals;
  std::vector<Job> jobs;
  for (std::size_t i = 0; i < count; ++i) {
    if (i != 0 && !is_exhaustive) own[i].seed = combine(*options.seed, i) % 1'000'000'000;
    if (is_exhaustive) {
      own[i].part = options.part + options.parts * static_cast<int>(i);
      own[i].parts = options.parts * static_cast<int>(count);
    }
    own[i].rounds = (options.rounds + count - 1) / count;
    Journal& journal =
        *journals.emplace_back(make_journal(subject, options, scenario ? &*scenario : nullptr));
    jobs.push_back(
        {[&, i] { return child(journal, own[i], scenario ? &*scenario : nullptr).encode(); },
         [&, i] {
           if (on_progress && i == 0) on_progress(journal.tally());
           return Pulse{journal.pulse(), journal.tally().checking};
         }});
  }
  const auto is_decisive = [](const ChildExit& ending) {
    return ending.how == ChildExit::stopped ? !ending.interim.empty() : !is_clean(ending);
  };
  const std::vector<ChildExit> endings = run_in_children(jobs, options.hang_seconds, is_decisive);

  const auto decisive = std::ranges::find_if(endings, is_decisive);
  const auto chosen =
      decisive != endings.end() ? static_cast<std::size_t>(decisive - endings.begin()) : 0;
  const ChildExit& ending = endings[chosen];
  Searched search{ending, answer_of(subject, ending), std::move(journals[chosen]),
                  *own[chosen].seed};
  // What it printed last is then from another run than the failure's.
  if (ending.how != ChildExit::finished && !ending.interim.empty()) search.ending.output.clear();
  if (!is_clean(ending) || count == 1) return search;
  SearchAnswer& sum = *search.answer;
  sum.coverage = is_exhaustive ? fmt::format(" in {} jobs", count)
                               : fmt::format(" in {} jobs, of which the first ran {}{}", count,
                                             counted(sum.schedules, "schedule"), sum.coverage);
  for (std::size_t i = 1; i < count; ++i) {
    if (!is_clean(endings[i])) {
      if (is_exhaustive) sum.add({});
      continue;
    }
    sum.add(SearchAnswer::decode(endings[i].text));
    search.journal->tally().overlapping += journals[i]->tally().overlapping;
    search.journal->tally().undecided += journals[i]->tally().undecided;
  }
  return search;
}

}  // namespace linpoint::detail
