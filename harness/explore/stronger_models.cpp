#include "harness/explore/stronger_models.hpp"

#include <algorithm>

#include "harness/explore/explorer.hpp"
#include "harness/explore/shrink.hpp"
#include "harness/explore/unseen_writes.hpp"

namespace linpoint::detail {
namespace {

/// What a stronger model gets of the time and the schedules that the search has left. The cap on
/// effort keeps a long --time from holding back a report.
struct Share {
  std::uint64_t one_in;
  double least_seconds;  // Even if the time is up.
  int Tuning::*most_effort;
};
constexpr Share kShareOfInterleavings{3, 2, &Tuning::effort_on_interleavings};
constexpr Share kShareOfX86{12, 0.4, &Tuning::effort_on_x86};
/// A shrunk scenario is the likeliest place to find the same bug again.
constexpr Share kShareOfAShrunkScenario{3, 2, &Tuning::effort_on_a_shrunk_scenario};
constexpr Share kShareOfAGlance{12, 0.4, &Tuning::effort_on_a_glance};
/// A fork takes this many times as long as its effort says.
constexpr std::uint64_t kSlownessOfForks = 4;

/// An operation that cannot finish alone may be one that cannot finish at all, which is worse.
/// And in a livelock, a failed claim must not end the runs that would show it.
Counterexample at_its_worst(Runner& runner, const Counterexample& found) {
  const StopReason stop = found.result.stop;
  if ((stop != StopReason::blocking && stop != StopReason::livelock) || found.result.illegal ||
      runner.subject().is_program)
    return found;
  Rules freed = found.trial.rules;
  freed.test_claims = false;
  return again_with(runner, found, freed).value_or(found);
}

class StrongerSearch {
 public:
  StrongerSearch(Runner& runner, const RunOptions& options, const Scenario* scenario,
                 const Rules& rules)
      : runner_(runner), options_(options), scenario_(scenario) {
    rules_.timing = rules.timing;
  }

  std::optional<Counterexample> in_scenario(const Counterexample& found, Consistency model,
                                            Share share) {
    if (auto same = again_with(runner_, found, found.trial.rules.under(model))) return same;
    return search(model, &found.trial.scenario, share);
  }

  std::optional<Counterexample> anywhere(Consistency model, Share share) {
    return search(model, scenario_, share);
  }

 private:
  std::optional<Counterexample> search(Consistency model, const Scenario* scenario, Share share) {
    const RunOptions options{
        .seconds =
            std::max(options_.seconds / static_cast<double>(share.one_in), share.least_seconds),
        .threads = options_.threads,
        .ops = options_.ops,
        .seed = *options_.seed + searches_++,
        .rounds = (options_.rounds + share.one_in - 1) / share.one_in};
    const std::uint64_t effort = static_cast<std::uint64_t>(tuning().*share.most_effort) /
                                 (runner_.forks() ? kSlownessOfForks : 1);
    std::optional<Counterexample> found =
        Explorer(runner_, options,
                 {.rules = rules_.under(model), .scenario = scenario, .most_effort = effort})
            .next();
    if (found && found->needs_memory_model() && find_unseen_write(runner_, found->trial))
      found.reset();
    return found;
  }

  Runner& runner_;
  const RunOptions& options_;
  const Scenario* scenario_;
  Rules rules_;
  std::uint64_t searches_ = 0;
};

}  // namespace

std::optional<Counterexample> again_with(Runner& runner, Counterexample found, const Rules& rules) {
  found.trial.rules = rules;
  if (!rules.stale_reads)
    std::erase_if(found.trial.schedule, [](const Choice& c) { return c.is_weak(); });
  found.result = runner.repeat(found.trial);
  return found.result.failed() && runner.confirm(found) ? std::optional(found) : std::nullopt;
}

Counterexample shrunk(Runner& runner, const Counterexample& first) {
  const Counterexample found = at_its_worst(runner, first);
  const Counterexample smaller = shrink(runner, found);
  return runner.confirm(smaller) ? smaller : found;
}

Counterexample simplest_failure(Runner& runner, const Counterexample& found,
                                const RunOptions& options, const Scenario* scenario) {
  const Rules& rules = found.trial.rules;
  StrongerSearch stronger(runner, options, scenario, rules);
  std::optional<Counterexample> plain =
      stronger.in_scenario(found, Consistency::sc, kShareOfAGlance);
  if (!plain) plain = stronger.anywhere(Consistency::sc, kShareOfInterleavings);
  if (plain) return shrunk(runner, *plain);

  // A smaller scenario has fewer schedules, so a rare one turns up sooner.
  Counterexample weak = shrunk(runner, found);
  if (!runner.subject().is_program)
    plain = stronger.in_scenario(weak, Consistency::sc, kShareOfAShrunkScenario);
  if (plain) return shrunk(runner, *plain);
  const Consistency needs = needs_of(runner, weak);
  // Then it has a harmful race that no order would mend, and its stale reads are only a symptom.
  if (needs == Consistency::sc && std::ranges::any_of(weak.trial.schedule, &Choice::is_weak)) {
    Rules racy = rules.under(Consistency::sc);
    racy.races = rules.races;
    if (const auto race = again_with(runner, weak, racy)) return shrunk(runner, *race);
  }
  if (needs != Consistency::cxx) return weak;

  std::optional<Counterexample> x86 = stronger.in_scenario(weak, Consistency::x86, kShareOfAGlance);
  if (!x86) x86 = stronger.anywhere(Consistency::x86, kShareOfX86);
  if (!x86) return weak;
  const Counterexample smaller = shrunk(runner, *x86);
  if (smaller.trial.scenario != weak.trial.scenario)
    plain = stronger.in_scenario(smaller, Consistency::sc, kShareOfAShrunkScenario);
  if (plain) return shrunk(runner, *plain);
  // Back under the search's own rules if they allow this schedule, so that the fix holds there.
  Rules loose = smaller.trial.rules;
  loose.total_store_order = false;
  loose.races = rules.races;
  return again_with(runner, smaller, loose).value_or(smaller);
}

Consistency needs_of(Runner& runner, const Counterexample& found) {
  if (!found.needs_memory_model() && runner.weakened().wanted().empty()) return Consistency::sc;
  // Races count here too, as far as they remain when every atomic access acquires and releases.
  Rules rules = found.trial.rules;
  rules.total_store_order = true;
  rules.future_read.reset();
  for (const Consistency model : {Consistency::sc, Consistency::x86}) {
    rules.stale_reads = model != Consistency::sc;
    if (model == found.trial.rules.consistency() || again_with(runner, found, rules)) return model;
  }
  return Consistency::cxx;
}

}  // namespace linpoint::detail
