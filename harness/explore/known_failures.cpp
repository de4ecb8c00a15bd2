#include "harness/explore/known_failures.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "harness/results/failed_round.hpp"

namespace linpoint::detail {
namespace {

std::vector<std::string> users_rules(std::vector<std::string> rules) {
  std::erase_if(rules, [](const std::string& rule) { return rule.starts_with(kReported); });
  return rules;
}

std::string race_signature(const Race& race) {
  const std::set places{short_place(race.first.pc), short_place(race.second.pc)};
  return "a race at " + listed({places.begin(), places.end()});
}

std::vector<const CallStack*> stacks_of_sleepers(const Run& run) {
  std::vector<const CallStack*> stacks;
  run.threads.alive().for_each([&](int thread) {
    if (run.own[thread].wait_stack[0] != nullptr) stacks.push_back(&run.own[thread].wait_stack);
  });
  return stacks;
}

std::string stop_signature(const Run& run, StopReason stop) {
  if (stop == StopReason::livelock || stop == StopReason::blocking)
    return stop == StopReason::livelock ? "a livelock" : "blocking";
  if (stop == StopReason::deadlock) {
    std::set<std::string> places;
    for (const CallStack* stack : stacks_of_sleepers(run)) places.insert(near(*stack));
    return "a deadlock" + joined({places.begin(), places.end()}, ",");
  }
  // A colon comes before the values of a check, and before the message of an exception.
  const std::string what = run.stop_text.empty()
                               ? "a use after free"
                               : run.stop_text.substr(0, run.stop_text.find(": "));
  return stop == StopReason::failed_check ? what : what + near(run.stop_stack);
}

}  // namespace

std::string signature_of(const Runner& runner, const RunResult& result) {
  if (result.illegal) {
    const Definition& subject = runner.subject();
    return judge(last_round(subject, runner.journal(), {}), subject.model()).explanation.kind;
  }
  if (result.stop != StopReason::finished) return stop_signature(runner.state(), result.stop);
  return race_signature(*runner.state().races.failure());
}

KnownFailures::KnownFailures(const std::vector<std::string>& rules)
    : suppressions_(users_rules(rules)) {
  for (const std::string& rule : rules) {
    if (rule.starts_with(kReported)) reported_.insert(rule.substr(kReported.size()));
  }
}

void KnownFailures::equip(Instruments& instruments) {
  if (suppressions_.has(Suppressions::race) || suppressions_.has(Suppressions::race_top) ||
      suppressions_.has(Suppressions::called_from_lib))
    instruments.suppressions = &suppressions_;
  instruments.is_known_race = &race_filter_;
  instruments.notes_waits |= !reported_.empty() || suppressions_.has(Suppressions::deadlock);
}

bool KnownFailures::is_known(const Race& race) {
  const bool suppressed = race.first.suppressed || race.second.suppressed;
  if (!suppressed && reported_.empty()) return false;
  const OwnCode own_code;
  const auto [known, added] = race_signatures_.try_emplace({race.first.pc, race.second.pc});
  if (added) known->second = race_signature(race);
  if (suppressed) suppressed_.insert(known->second);
  return suppressed || reported_.contains(known->second);
}

/// The types are those under which ThreadSanitizer would report these.
bool KnownFailures::is_suppressed(const Run& run, StopReason stop) {
  switch (stop) {
    case StopReason::use_after_free:
    case StopReason::dead_stack:
      return suppressions_.cover(Suppressions::race, run.stop_stack);
    case StopReason::misuse:
      return suppressions_.cover(Suppressions::mutex, run.stop_stack);
    case StopReason::deadlock:
      return std::ranges::any_of(stacks_of_sleepers(run), [&](const CallStack* stack) {
        return suppressions_.cover(Suppressions::deadlock, *stack);
      });
    default:
      return false;
  }
}

RunResult KnownFailures::without_known(const Runner& runner, RunResult result) {
  if (result.illegal && !reported_.empty() && reported_.contains(signature_of(runner, result)))
    result.illegal = false;
  if (result.stop == StopReason::finished) return result;
  const std::string signature = stop_signature(runner.state(), result.stop);
  const bool suppressed = is_suppressed(runner.state(), result.stop);
  if (suppressed) suppressed_.insert(signature);
  if (suppressed || reported_.contains(signature)) result.stop = StopReason::finished;
  return result;
}

}  // namespace linpoint::detail
