#include "harness/scenario/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "harness/scenario/generator.hpp"
#include "harness/scenario/waiting.hpp"

namespace linpoint::detail {
namespace {

template <class AnyScenario, class Visit>
void for_each_value(const Definition& subject, AnyScenario& scenario, Visit visit) {
  for_each_step(scenario, [&](auto& step) {
    for (std::size_t i = 0; i < step.args.size(); ++i) {
      if (subject.methods[step.method].domain(i).kind == Domain::distinct) visit(step.args[i]);
    }
  });
}

/// Whether each acquire is followed at once by its release, and each release follows one.
bool has_whole_sections(const Definition& subject, const Steps& steps) {
  const Method* held = nullptr;
  for (const Step& step : steps) {
    const Method& method = subject.methods[step.method];
    if ((held != nullptr) != (method.role == Role::unlock)) return false;
    if (held != nullptr && held->shared != method.shared) return false;
    held = method.role == Role::lock ? &method : nullptr;
  }
  return held == nullptr;
}

std::string why_not_on_their_sides(const Definition& subject, const Scenario& scenario) {
  const auto fits = [&](const Steps& steps, bool consumes) {
    return std::ranges::all_of(
        steps, [&](const Step& step) { return subject.methods[step.method].is_for(consumes); });
  };
  const auto one_sided = [&](const Steps& steps) {
    return fits(steps, true) || fits(steps, false);
  };
  if (!fits(scenario.prefill, false) || !fits(scenario.threads.front(), false) ||
      !fits(scenario.threads.back(), true) || !std::ranges::all_of(scenario.threads, one_sided))
    return "each thread has one side: the first calls and the first thread produce, and the last "
           "thread consumes";
  // The first thread also prefills, and the last also closes.
  const auto on_side = [&](bool consumes) {
    const Steps* const always = consumes ? &scenario.threads.back() : &scenario.threads.front();
    return std::ranges::count_if(scenario.threads, [&](const Steps& steps) {
      return &steps == always || !fits(steps, !consumes);
    });
  };
  if ((subject.most_producers != 0 && on_side(false) > subject.most_producers) ||
      (subject.most_consumers != 0 && on_side(true) > subject.most_consumers))
    return "the subject cannot have so many producers or consumers";
  return {};
}

/// Whether a round can be made of calls that do not wait.
bool can_do_without_waiting(const Definition& subject) {
  const auto plain = [&](auto method) { return method && !subject.methods[*method].waits; };
  return plain(subject.filler()) && plain(subject.taker());
}

}  // namespace

std::optional<std::uint32_t> first_with(const Definition& subject, Role role) {
  const auto found = std::ranges::find(subject.methods, role, &Method::role);
  if (found == subject.methods.end()) return std::nullopt;
  return static_cast<std::uint32_t>(found - subject.methods.begin());
}

Step plain_step(const Definition& subject, std::uint32_t method) {
  Step step{.method = method};
  for (const Domain& domain : subject.methods[method].domains) step.args.push_back(domain.low);
  return step;
}

std::vector<Steps> lock_moves(const Definition& subject) {
  std::vector<Steps> moves;
  for (std::uint32_t m = 0; m < subject.methods.size(); ++m) {
    const Method& method = subject.methods[m];
    if (method.role == Role::unchecked) moves.push_back({plain_step(subject, m)});
    for (std::uint32_t end = 0; method.role == Role::lock && end < subject.methods.size(); ++end) {
      if (subject.methods[end].role == Role::unlock && subject.methods[end].shared == method.shared)
        moves.push_back({{{}, m}, {{}, end}});
    }
  }
  return moves;
}

std::vector<std::int64_t*> added_values(const Definition& subject, Scenario& scenario) {
  std::vector<std::int64_t*> values;
  for_each_value(subject, scenario, [&](std::int64_t& value) { values.push_back(&value); });
  return values;
}

std::size_t count_values(const Definition& subject, const Scenario& scenario) {
  std::size_t values = 0;
  for_each_value(subject, scenario, [&](std::int64_t) { ++values; });
  return values;
}

void renumber_values(const Definition& subject, Scenario& scenario) {
  std::vector<std::int64_t*> values = added_values(subject, scenario);
  std::ranges::sort(values, {}, [](const std::int64_t* value) { return *value; });
  for (std::size_t i = 0; i < values.size(); ++i) *values[i] = static_cast<std::int64_t>(i + 1);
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
  const auto threads = static_cast<int>(scenario.threads.size());
  if (threads != subject.allowed_threads(threads))
    return fmt::format(
        "the subject cannot have {}. The nearest number that its threads(), producers() and "
        "consumers() allow is {}",
        counted(scenario.threads.size(), "thread"), subject.allowed_threads(threads));
  const auto whole = [&](const Steps& steps) { return has_whole_sections(subject, steps); };
  if (!whole(scenario.prefill) || !std::ranges::all_of(scenario.threads, whole))
    return "each thread must acquire and release in turn";
  return subject.has_sides() ? why_not_on_their_sides(subject, scenario) : "";
}

void generate(const Definition& subject, Shape shape, Random& random, Scenario& scenario) {
  if (subject.is_program) {
    scenario = {.prefill = {}, .threads = {{Step{}}}, .closing = {}};
    return;
  }
  const auto [threads, ops, prefill, shuffled, for_relief] = shape;
  Generator generator(subject, shape, random);
  // Most bugs live near empty or near full.
  const int shallow = random.percent(85) ? 3 : std::clamp(2 * ops, 4, 40);
  int depth = random.between(0, prefill != 0 ? prefill : shallow);
  const std::int64_t capacity = subject.capacity().value_or(kNever);
  if (capacity <= 256 && random.percent(25))
    depth = std::max(0, static_cast<int>(capacity) - depth % 3);
  if (const auto filler = subject.filler(); filler && prefill != 0) {
    generator.fill_deeply(scenario.prefill,
                          static_cast<int>(std::min<std::int64_t>(depth, capacity)), *filler);
  } else {
    generator.fill(scenario.prefill, depth, Side::producer);
  }

  // Where every thread both adds and takes, all of them soon wait for a value.
  const bool waits = threads > 1 && subject.any_method(&Traits::waits);
  const bool split =
      waits && (random.percent(70) || (for_relief && !can_do_without_waiting(subject)));
  if (waits && for_relief && !split && !subject.has_sides()) generator.avoid_waiting();
  const std::vector<Side> sides = choose_sides(subject, threads, random, split);
  scenario.threads.resize(sides.size());
  for (std::size_t t = 0; t < sides.size(); ++t) generator.fill(scenario.threads[t], ops, sides[t]);
  never_wait_alone(subject, scenario);
  if (waits && !for_relief && random.percent(70)) balance(subject, scenario);
  if (shuffled) {
    const std::vector<std::int64_t*> values = added_values(subject, scenario);
    for (std::size_t i = values.size(); i > 1; --i)
      std::swap(*values[i - 1], *values[random.below(i)]);
  }
  close(subject, scenario);
}

}  // namespace linpoint::detail
