#include "harness/explore/saved.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr int kScheduleVersion = 1;

template <class Range, class Convert>
Value array_of(const Range& range, Convert convert) {
  std::vector<Value> items;
  std::ranges::transform(range, std::back_inserter(items), convert);
  return Value::array(items);
}

Value steps_value(const Definition& subject, const Steps& steps) {
  return array_of(steps, [&](const Step& step) {
    const Method& method = subject.methods[step.method];
    std::vector<Value> items{method.name};
    items.insert(items.end(), step.args.begin(), step.args.begin() + std::ssize(method.domains));
    return Value::array(items);
  });
}

Steps steps_in(const Definition& subject, Value list) {
  Steps steps;
  for (const Value call : list.items()) {
    const std::span<const Value> items = call.items();
    const auto method = std::ranges::find_if(subject.methods, [&](const Method& m) {
      return items.size() == m.domains.size() + 1 && items[0] == m.name;
    });
    if (method == subject.methods.end())
      throw Error(fmt::format("{} has no operation {}", subject.name, brief(call)));
    Step& step = steps.emplace_back();
    step.method = static_cast<std::uint32_t>(method - subject.methods.begin());
    std::ranges::transform(items.subspan(1), step.args.begin(), &Value::as_int);
  }
  return steps;
}

}  // namespace

Value with_trial(Value meta, const Definition& subject, const SavedTrial& saved) {
  const Trial& trial = saved.trial;
  const Value threads = array_of(trial.scenario.threads,
                                 [&](const Steps& steps) { return steps_value(subject, steps); });
  const Value turns = array_of(trial.schedule, [](const Turn& turn) {
    return turn.steps == Turn::kUnlimited ? make_array({turn.thread})
                                          : make_array({turn.thread, turn.steps});
  });
  meta = with_member(meta, "scenario",
                     make_object({{"prefill", steps_value(subject, trial.scenario.prefill)},
                                  {"threads", threads}}));
  return with_member(meta, "schedule",
                     make_object({{"version", kScheduleVersion},
                                  {"turns", turns},
                                  {"reuse_memory", trial.reuse_memory},
                                  {"test_claims", trial.test_claims},
                                  {"fingerprint", saved.fingerprint}}));
}

SavedTrial trial_in(Value meta, const Definition& subject) {
  const Value schedule = meta["schedule"];
  if (schedule["version"] != kScheduleVersion) {
    throw Error(fmt::format("this linpoint reads version {}, not {}", kScheduleVersion,
                            brief(schedule["version"])));
  }
  Trial trial{{}, {}, schedule["reuse_memory"] == true, schedule["test_claims"] != false};
  trial.scenario.prefill = steps_in(subject, meta["scenario"]["prefill"]);
  for (const Value steps : meta["scenario"]["threads"].items())
    trial.scenario.threads.push_back(steps_in(subject, steps));
  const auto threads = static_cast<int>(trial.scenario.threads.size());
  if (threads > kMostFibers || threads != subject.allowed_threads(threads)) {
    throw Error(fmt::format("{} cannot have {} threads", subject.name, threads));
  }
  close(subject, trial.scenario);
  for (const Value turn : schedule["turns"].items()) {
    const std::span<const Value> items = turn.items();
    const std::int64_t thread = items.empty() ? -1 : items[0].as_int();
    const std::int64_t steps = items.size() > 1 ? items[1].as_int() : Turn::kUnlimited;
    if (thread < 0 || thread >= threads || steps < 1 || steps > Turn::kUnlimited)
      throw Error(fmt::format("{} is not a turn", brief(turn)));
    trial.schedule.push_back({static_cast<int>(thread), static_cast<std::uint32_t>(steps)});
  }
  return {std::move(trial), std::string(schedule["fingerprint"].as_string())};
}

}  // namespace linpoint::detail
