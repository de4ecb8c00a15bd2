#include "harness/explore/race_warnings.hpp"

#include <fmt/core.h>

#include <set>

#include "checker/base/host.hpp"
#include "harness/trace/weak_story.hpp"

namespace linpoint::detail {
namespace {

constexpr double kMostSecondsForReruns = 2;

/// A race is known only by its two instructions. If one is in a function of the standard library,
/// only a rerun can tell which line of the user's had called that.
std::array<CallStack, 2> stacks_of(Runner& runner, const Race& race, const Trial* trial) {
  std::array<CallStack, 2> stacks{CallStack{race.first.pc}, CallStack{race.second.pc}};
  if (trial == nullptr || (debuginfo::own_line(stacks[0]) && debuginfo::own_line(stacks[1])))
    return stacks;
  Tracer tracer;
  runner.repeat(*trial, {.observers = {&tracer}});
  for (const std::size_t i : {0U, 1U}) {
    const Race::Side& side = i == 0 ? race.first : race.second;
    const std::size_t index = find_access(tracer.events(), side.thread, side.step);
    if (index != tracer.events().size() && tracer.events()[index].stack[0] == side.pc)
      stacks[i] = tracer.events()[index].stack;
  }
  return stacks;
}

std::string line_of(const CallStack& stack) {
  const std::optional<debuginfo::SourceLine> own = debuginfo::own_line(stack);
  return own ? short_place(*own) : short_place(stack[0]);
}

}  // namespace

std::vector<std::string> memory_model_warnings(Runner& runner) {
  std::vector<std::string> warnings;
  std::set<std::set<std::string>> pairs;
  const std::vector<Races::Seen> all = runner.state().races.seen();
  const double deadline = now() + kMostSecondsForReruns;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Race& race = all[i].race;
    const bool may_rerun = i < runner.racy_trials().size() && now() < deadline;
    const auto [first, second] =
        stacks_of(runner, race, may_rerun ? &runner.racy_trials()[i] : nullptr);
    if (const std::string inside = tell_race_in_library(first, second); !inside.empty()) {
      if (pairs.insert({inside}).second)
        warnings.push_back(inside + ". It did no harm in these schedules.");
    } else if (pairs.insert({line_of(first), line_of(second)}).second) {
      warnings.push_back(
          fmt::format("a data race between the {} at {} and the {} at {} did no harm in these "
                      "schedules. --races strict fails on it.",
                      race.kind == Race::read_then_write ? "read" : "write", line_of(first),
                      race.kind == Race::write_then_read ? "read" : "write", line_of(second)));
    }
  }
  std::ranges::copy(tell_assumed_ordering(runner.state()), std::back_inserter(warnings));
  return warnings;
}

}  // namespace linpoint::detail
