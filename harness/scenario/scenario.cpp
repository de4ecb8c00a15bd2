#include "harness/scenario/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
#include "harness/scenario/generator.hpp"

namespace linpoint::detail {
namespace {

/// Looks at every key that the round used, or at the whole object.
void look_everywhere(const Definition& subject, std::uint32_t method, Scenario& scenario) {
  const std::vector<Domain>& domains = subject.methods[method].domains;
  if (domains.empty()) return scenario.closing.push_back({{}, method});
  if (domains.size() > 1) return;
  std::set<std::int64_t> keys;
  for_each_step(scenario, [&](const Step& step) {
    const std::vector<Domain>& own = subject.methods[step.method].domains;
    const std::int64_t key = step.args[0];
    const bool usable = !own.empty() && own[0].kind == domains[0].kind && key >= domains[0].low &&
                        key <= domains[0].high;
    if (usable && (domains[0].kind == Domain::key || keys.size() < 32)) keys.insert(key);
  });
  for (const std::int64_t key : keys) scenario.closing.push_back({{key}, method});
}

}  // namespace

std::vector<std::int64_t*> added_values(const Definition& subject, Scenario& scenario) {
  std::vector<std::int64_t*> values;
  for_each_step(scenario, [&](Step& step) {
    if (subject.methods[step.method].role == Role::add) values.push_back(step.args.data());
  });
  return values;
}

std::size_t count_calls(const Scenario& scenario) {
  std::size_t calls = scenario.prefill.size();
  for (const Steps& steps : scenario.threads) calls += steps.size();
  return calls;
}

int largest_key(const Definition& subject, const Scenario& scenario) {
  std::int64_t largest = 0;
  for_each_step(scenario, [&](const Step& step) {
    if (subject.methods[step.method].keyed()) largest = std::max(largest, step.args[0]);
  });
  return static_cast<int>(largest);
}

std::string why_not_allowed(const Definition& subject, const Scenario& scenario) {
  const auto role = [&](const Step& step) { return subject.methods[step.method].role; };
  const auto consumer = [&](const Step& step) { return subject.methods[step.method].consumer; };
  const auto paired = [&](const Steps& steps) {
    int held = 0;
    for (const Step& step : steps) {
      held += role(step) == Role::lock ? 1 : role(step) == Role::unlock ? -1 : 0;
      if (held < 0 || held > 1) return false;
    }
    return held == 0;
  };
  const auto one_sided = [&](const Steps& steps) {
    return std::ranges::all_of(steps, consumer) || std::ranges::none_of(steps, consumer);
  };
  const auto threads = static_cast<int>(scenario.threads.size());
  if (threads != subject.allowed_threads(threads))
    return fmt::format("the subject cannot have {}", counted(scenario.threads.size(), "thread"));
  if (!paired(scenario.prefill) || !std::ranges::all_of(scenario.threads, paired))
    return "each thread must acquire and release in turn";
  if (!subject.has_sides()) return {};
  if (!std::ranges::none_of(scenario.prefill, consumer) ||
      !std::ranges::none_of(scenario.threads.front(), consumer) ||
      !std::ranges::all_of(scenario.threads.back(), consumer) ||
      !std::ranges::all_of(scenario.threads, one_sided))
    return "each thread has one side: the first calls and the first thread produce, and the last "
           "thread consumes";
  const auto on_side = [&](bool consumes) {
    return std::ranges::count_if(scenario.threads, [&](const Steps& steps) {
      return !steps.empty() && consumer(steps[0]) == consumes;
    });
  };
  if ((subject.most_producers != 0 && on_side(false) > subject.most_producers) ||
      (subject.most_consumers != 0 && on_side(true) > subject.most_consumers))
    return "the subject cannot have so many producers or consumers";
  return {};
}

void generate(const Definition& subject, Shape shape, Random& random, Scenario& scenario) {
  if (subject.is_program) {
    scenario = {.prefill = {}, .threads = {{Step{}}}, .closing = {}};
    return;
  }
  const auto [threads, ops, prefill, shuffled] = shape;
  Generator generator(subject, shape, random);
  // Most bugs live near empty or near full.
  const int shallow = random.percent(85) ? 3 : std::clamp(2 * ops, 4, 40);
  int depth = random.between(0, prefill != 0 ? prefill : shallow);
  const std::int64_t capacity = int_of(subject.params["capacity"]).value_or(kNever);
  if (capacity <= 256 && random.percent(25))
    depth = std::max(0, static_cast<int>(capacity) - depth % 3);
  if (const auto filler = subject.filler(); filler && prefill != 0) {
    generator.fill_deeply(scenario.prefill,
                          static_cast<int>(std::min<std::int64_t>(depth, capacity)), *filler);
  } else {
    generator.fill(scenario.prefill, depth, Side::producer);
  }

  const std::vector<Side> sides = choose_sides(subject, threads, random);
  scenario.threads.resize(sides.size());
  for (std::size_t t = 0; t < sides.size(); ++t) generator.fill(scenario.threads[t], ops, sides[t]);
  if (shuffled) {
    const std::vector<std::int64_t*> values = added_values(subject, scenario);
    for (std::size_t i = values.size(); i > 1; --i)
      std::swap(*values[i - 1], *values[random.below(i)]);
  }
  close(subject, scenario);
}

void close(const Definition& subject, Scenario& scenario) {
  scenario.closer = subject.has_sides() ? static_cast<int>(scenario.threads.size()) - 1 : 0;
  scenario.closing.clear();
  if (const auto take = first_with(subject, Role::take)) {
    // One more than was added, so that even a cyclic list ends, and shows a duplicate.
    std::size_t takes = 1;
    for_each_step(scenario, [&](const Step& step) {
      if (subject.methods[step.method].role == Role::add) ++takes;
    });
    return scenario.closing.assign(takes, {{}, first_with(subject, Role::drain).value_or(*take)});
  }
  for (const Role role : {Role::look, Role::change}) {
    for (std::uint32_t m = 0; m < subject.methods.size(); ++m) {
      const Method& method = subject.methods[m];
      const bool allowed = !subject.has_sides() || method.consumer;
      if (method.role == role && method.has_result && allowed)
        look_everywhere(subject, m, scenario);
    }
    if (!scenario.closing.empty()) return;
  }
}

}  // namespace linpoint::detail
