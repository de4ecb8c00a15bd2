#include "harness/explore/child_side.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "harness/explore/aba.hpp"
#include "harness/explore/document.hpp"
#include "harness/explore/known_failures.hpp"
#include "harness/explore/race_warnings.hpp"
#include "harness/explore/repeats.hpp"
#include "harness/explore/stronger_models.hpp"
#include "harness/explore/unseen_writes.hpp"
#include "harness/hooks/blocks.hpp"
#include "harness/hooks/runtime.hpp"
#include "harness/process/child.hpp"
#include "harness/reach/reach.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/trace/weak_story.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kFewCalls =
    24;  // A failure that needs more is not found again by small scenarios.
constexpr std::uint64_t kSchedulesForAba = 150'000;
/// After so many failures that unseen code may have caused, the memory model is given up.
constexpr int kMostDistrusted = 20;

/// Reused nodes fool plain re-reads as well as a CAS. A failure that shows the stale CAS says more.
Counterexample clearest(Runner& runner, Explorer& explorer, const Counterexample& first) {
  Counterexample best =
      simplest_failure(runner, first, explorer.what_is_left(), explorer.only_scenario());
  if (best.needs_memory_model() || runner.forks() || count_calls(best.trial.scenario) > kFewCalls ||
      find_aba(runner, best) || !has_round_trip(runner, best))
    return best;
  explorer.use_sequential_consistency();
  explorer.limit(kSchedulesForAba);
  for (int tries = 0; tries < 300; ++tries) {
    const std::optional<Counterexample> other = explorer.next();
    if (!other) break;
    if (find_aba(runner, *other)) return shrunk(runner, *other);
  }
  return best;
}

/// The next failure that the memory model can vouch for.
std::optional<Counterexample> next_trustworthy(Runner& runner, Explorer& explorer,
                                               std::vector<std::string>& warnings) {
  std::optional<const void*> pc;
  for (int distrusted = 0; distrusted < kMostDistrusted; ++distrusted) {
    std::optional<Counterexample> found = explorer.next();
    if (!found && pc) break;
    if (!found || !found->needs_memory_model()) return found;
    pc = find_unseen_write(runner, found->trial);
    if (!pc) {
      runner.repeat(found->trial);  // Callers expect the failure in the journal.
      return found;
    }
  }
  warnings.push_back(fmt::format(
      "near {}, memory is written by code that explore cannot see, such as inline assembly or a "
      "prebuilt library. That code may order memory too, so the run fell back to --memory sc.",
      short_place(pc.value_or(nullptr))));
  explorer.use_sequential_consistency();
  return explorer.next();
}

/// The failure that is in the journal, with no trace, in case it cannot be had again.
std::string as_seen(Runner& runner, const Counterexample& found) {
  const ChildExit seen = found.result.illegal
                             ? ChildExit{}
                             : ChildExit{ChildExit::crashed, "crashed, raced or got stuck"};
  const auto round = last_round(runner.subject(), runner.journal(), seen);
  round->meta =
      with_trial(round->meta, runner.subject(), {found.trial, "", 0, runner.weakened().wanted()});
  return history_text(*round);
}

/// Explaining a failure takes many more runs. If one of them ends this process, or the user does,
/// the failure must still be reported.
void keep_safe(SearchAnswer answer, std::string seen) {
  answer.history = std::move(seen);
  send_interim_result(answer.encode());
}

void tell_failure(Runner& runner, Explorer& explorer, const Counterexample& found,
                  const std::vector<std::string>& suppressions, SearchAnswer& answer) {
  const std::string seen = as_seen(runner, found);
  if (tuning().explains == 0) return void(answer.history = seen);
  keep_safe(answer, seen);
  if (runner.forks()) answer.limit = find_divergence(runner, found);
  if (!answer.limit.empty()) return;
  if (runner.forks() || runner.repeat(found.trial).like(found.result))
    answer.history =
        document(runner, clearest(runner, explorer, found), answer.schedules, suppressions, true);
  if (!answer.history.empty()) return;
  answer.history = seen;
  answer.warn(
      "the subject does not repeat itself under one schedule, so there is no trace. It may keep "
      "state in a prebuilt library.");
}

/// Nothing unless the saved schedule still leads to a failure.
std::optional<SearchAnswer> replay_saved(Runner& runner, const SavedTrial& saved,
                                         const std::vector<std::string>& suppressions) {
  runner.weaken(saved.weakened);
  SearchAnswer answer{.schedules = 1};
  std::optional<Counterexample> again = fails_as_saved(runner, saved);
  if (!again) {
    again = fails_when_followed(runner, saved);
    answer.warn("the code has changed, so the saved schedule was followed as far as it fits.");
  }
  if (!again) return std::nullopt;
  keep_safe(answer, as_seen(runner, *again));
  answer.history = document(runner, *again, saved.found_after, suppressions);
  return answer;
}

void tell_pass(Runner& runner, const Explorer& explorer, SearchAnswer& answer) {
  if (runner.forks()) answer.limit = find_divergence(runner);
  answer.latest_novelty = explorer.latest_news();
  runner.journal().tally().checking = true;
  if (answer.warnings.empty()) answer.warnings = memory_model_warnings(runner);
  if (!explorer.warning().empty()) answer.warn(explorer.warning());
  answer.reached = reached_sites();
}

}  // namespace

SearchAnswer search_summary(Runner& runner, const Explorer& explorer) {
  const std::optional<Proof> proof = explorer.proof();
  return {.limit = explorer.met_a_limit() ? runner.limit() : "",
          .schedules = explorer.schedules(),
          .operations = runner.journal().tally().operations,
          .coverage = explorer.coverage(),
          .consistency = static_cast<int>(explorer.consistency()),
          .proof = proof ? proof->encode() : Value(),
          .unseen = listed(runner.unseen_methods())};
}

SearchAnswer explore_in_child(Runner& runner, const RunOptions& options, const SavedTrial* saved,
                              const Scenario* scenario) {
  runner.allow_seconds(std::max(options.seconds, 2 * options.hang_seconds));
  std::vector<std::string> suppressions = implicit_suppressions();
  for (const auto& more : {options.suppressions,
                           saved != nullptr ? saved->suppressions : std::vector<std::string>()}) {
    std::ranges::copy_if(more, std::back_inserter(suppressions), [&](const std::string& rule) {
      return std::ranges::count(suppressions, rule) == 0;
    });
  }
  // Like the runner, it is the only one in this process, and is never destroyed.
  static KnownFailures& known = *new KnownFailures(suppressions);
  if (!suppressions.empty()) runner.set_filter(&known);
  if (std::optional<SearchAnswer> again =
          saved != nullptr ? replay_saved(runner, *saved, suppressions) : std::nullopt) {
    again->suppressed = known.suppressed();
    return *again;
  }
  record_blocks();
  Rules rules = rules_for(runner.subject(), options);
  if (saved != nullptr) {
    rules.stale_reads = saved->trial.rules.stale_reads && rules.stale_reads;
    rules.total_store_order |= saved->trial.rules.total_store_order;
    rules.races = saved->trial.rules.races;
    if (!saved->trial.rules.as_version_2) rules.timing = saved->trial.rules.timing;
  }
  Explorer explorer(runner, options, {.rules = rules, .scenario = scenario, .proves = true});
  std::vector<std::string> warnings;
  const std::optional<Counterexample> found = next_trustworthy(runner, explorer, warnings);
  SearchAnswer answer = search_summary(runner, explorer);
  answer.misfit = saved != nullptr;
  answer.warnings = std::move(warnings);
  if (found) {
    answer.limit.clear();
    tell_failure(runner, explorer, *found, suppressions, answer);
  } else if (answer.limit.empty()) {
    tell_pass(runner, explorer, answer);
  }
  answer.suppressed = known.suppressed();
  for (const auto& [what, stack] : runtime().warnings)
    answer.warn(fmt::format("it {}{}, so its runs may not repeat.", what, near(stack)));
  return answer;
}

}  // namespace linpoint::detail
