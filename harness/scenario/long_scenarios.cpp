#include "harness/scenario/long_scenarios.hpp"

#include "harness/scenario/generator.hpp"
#include "harness/scenario/small_scenarios.hpp"
#include "harness/scenario/waiting.hpp"
#include "harness/tuning/tuning.hpp"

namespace linpoint::detail {
namespace {

/// Undoes what the subject's filler does, if the same thread can call any method that does.
std::optional<std::uint32_t> emptier(const Definition& subject) {
  if (subject.has_sides()) return std::nullopt;
  if (const auto take = subject.taker()) return take;
  const auto found = std::ranges::find_if(subject.methods, [](const Method& m) {
    return m.keyed() && (m.name == "remove" || m.name == "delete");
  });
  if (found == subject.methods.end()) return std::nullopt;
  return static_cast<std::uint32_t>(found - subject.methods.begin());
}

/// Fills to `level`, and from then on takes out the oldest for each that it puts in. With `drains`,
/// it ends by taking out everything.
Steps fill_and_churn(const Definition& subject, Generator& generator, LongShape shape, int level,
                     bool drains) {
  const std::uint32_t filler = *subject.filler();
  const auto remover = emptier(subject);
  if (const auto capacity = subject.capacity(); capacity && subject.methods[filler].waits)
    level = static_cast<int>(std::min<std::int64_t>(level, *capacity - 1));
  Steps steps;
  int added = 0;
  int removed = 0;
  const auto call = [&](std::uint32_t method, int& count) {
    steps.push_back(generator.single_step(method));
    if (subject.methods[method].keyed()) steps.back().args[0] = 1 + count % shape.keys;
    ++count;
  };
  while (std::ssize(steps) + (drains && remover ? added - removed : 0) < shape.calls &&
         generator.may_call(filler)) {
    call(filler, added);
    if (remover && added - removed > level) call(*remover, removed);
  }
  while (drains && remover && removed < added) call(*remover, removed);
  return steps;
}

void vary(const Definition& subject, Generator& generator, LongShape shape, Random& random) {
  if (shape.shuffled) generator.scatter_values();
  // Only a long batch can fail after it has taken some of the blocks that it needs.
  if (subject.any_method(&Traits::batch) && random.percent(tuning().long_batches_percent))
    generator.use_long_batches();
}

Steps part(const Steps& steps, std::size_t from, std::size_t to) {
  const auto at = [&](std::size_t i) {
    return steps.begin() + static_cast<std::ptrdiff_t>(std::min(i, steps.size()));
  };
  return {at(from), at(std::max(from, to))};
}

/// Moves a place in a thread's calls back until no lock is held there.
std::size_t between_sections(const Definition& subject, const Steps& steps, std::size_t place) {
  while (place > 0 && place <= steps.size() &&
         subject.methods[steps[place - 1].method].role == Role::lock)
    --place;
  return place;
}

/// Gives every thread that has no calls a few.
void fill_the_rest(const Definition& subject, Generator& generator, Random& random,
                   Scenario& scenario) {
  const std::vector<Side> sides =
      choose_sides(subject, static_cast<int>(scenario.threads.size()), random);
  for (std::size_t t = 0; t < sides.size(); ++t) {
    if (scenario.threads[t].empty())
      generator.fill(scenario.threads[t], random.between(1, 2), sides[t]);
  }
  never_wait_alone(subject, scenario);
  close(subject, scenario);
}

}  // namespace

Scenario sequential_scenario(const Definition& subject, LongShape shape, Random& random) {
  Generator generator(subject, {1, shape.calls, 0, shape.shuffled}, random);
  generator.use_keys(1, std::min(shape.keys, shape.calls));
  vary(subject, generator, shape, random);
  Scenario scenario;
  scenario.threads.resize(static_cast<std::size_t>(subject.allowed_threads(1)));
  enum Kind { fills, fills_and_drains, churns, mixes };
  const Tuning& tuned = tuning();
  const int kind = random.weighted(
      {tuned.probe_fills, tuned.probe_fills_and_drains, tuned.probe_churns, tuned.probe_mixes});
  if (subject.filler() && kind != mixes) {
    const int level = kind == churns
                          ? random.below(1 << random.below(tuned.doublings_of_churn_level))
                          : shape.calls;
    scenario.prefill = fill_and_churn(subject, generator, shape, level, kind != fills);
  } else {
    generator.fill(scenario.prefill, shape.calls,
                   subject.has_sides() || (subject.taker() && random.percent(50)) ? Side::producer
                                                                                  : Side::both);
  }
  never_wait_alone(subject, scenario);
  if (const auto take = subject.taker(); take && subject.has_sides()) {
    scenario.threads.back().assign(scenario.prefill.size(), plain_step(subject, *take));
  } else if (subject.has_sides()) {
    generator.fill(scenario.threads.back(), shape.calls, Side::consumer);
  }
  close(subject, scenario);
  return scenario;
}

std::optional<Scenario> filling_scenario(const Definition& subject, std::size_t values,
                                         int head_start, Random& random) {
  const auto filler = subject.filler();
  const auto take = subject.taker();
  if (!filler || !take || subject.methods[*filler].keyed() || subject.methods[*filler].waits ||
      values > kMostLongCalls)
    return std::nullopt;
  Generator generator(subject, {1, static_cast<int>(values)}, random);
  Scenario scenario;
  scenario.threads.resize(static_cast<std::size_t>(subject.allowed_threads(2)));
  for (std::size_t i = 0; i < values; ++i) {
    if (!generator.may_call(*filler)) return std::nullopt;
    (std::cmp_less(i, head_start) ? scenario.prefill : scenario.threads.front())
        .push_back(generator.single_step(*filler));
  }
  if (scenario.threads.size() > 1)
    scenario.threads.back().assign(static_cast<std::size_t>(head_start),
                                   plain_step(subject, *take));
  close(subject, scenario);
  return scenario;
}

Scenario scenario_around(const Definition& subject, const Scenario& sequential, std::size_t call,
                         LongShape shape, Random& random) {
  const Steps& calls = sequential.prefill;
  const bool consumers = call >= calls.size();
  // A consumer's call is most exposed when it has nearly caught up with the producer.
  const std::size_t focus =
      consumers ? std::min(call - calls.size() + random.below(3U), calls.size()) : call;
  const std::size_t from =
      between_sections(subject, calls, focus - std::min<std::size_t>(focus, random.below(5U) / 2));
  const std::size_t to = between_sections(subject, calls, focus + 2 + random.below(2U)) -
                         (first_with(subject, Role::lock) ? 0 : 1);
  Scenario scenario{part(calls, 0, from), {part(calls, from, to)}, {}};
  scenario.threads.resize(static_cast<std::size_t>(shape.threads));

  Steps& rival = scenario.threads.back();
  const auto take = subject.taker();
  if (shape.threads == 1) {
    // It has no rival.
  } else if (consumers) {
    rival = part(sequential.threads.back(), 0, call - calls.size() + 1 + random.below(2U));
  } else if (take && random.percent(subject.has_sides() ? tuning().consumer_drains_percent
                                                        : tuning().rival_drains_percent)) {
    const auto count = [&](Role role) {
      return std::ranges::count(part(calls, 0, to), role, [&](const Step& step) {
        return subject.methods[step.method].role;
      });
    };
    rival.assign(
        static_cast<std::size_t>(std::max<std::ptrdiff_t>(1, count(Role::add) - count(Role::take))),
        plain_step(subject, *take));
  } else if (!subject.has_sides() && random.percent(tuning().rival_goes_on_percent)) {
    rival = part(calls, to, to + 2 * random.between(1U, 2U));
  }

  Generator generator(subject, {shape.threads, 2, 0, shape.shuffled}, random);
  generator.follow(scenario);
  if (!calls.empty() && random.percent(tuning().near_keys_percent)) {
    const Step& near = calls[std::min(focus, calls.size() - 1)];
    const int key = subject.methods[near.method].keyed() ? static_cast<int>(near.args[0]) : 1;
    generator.use_keys(std::max(1, key - 1), std::min(key + 2, shape.keys));
  } else {
    generator.use_keys(1, std::clamp(static_cast<int>(to), 1, shape.keys));
  }
  fill_the_rest(subject, generator, random, scenario);
  return scenario;
}

Scenario lopsided_scenario(const Definition& subject, LongShape shape, bool two_may_be_long,
                           Random& random) {
  Generator generator(subject, {shape.threads, shape.calls, 0, shape.shuffled}, random);
  vary(subject, generator, shape, random);
  if (random.percent(50))
    generator.use_keys(1, std::min(shape.keys, 1 << random.below(tuning().doublings_of_keys)));
  Scenario scenario;
  scenario.threads.resize(static_cast<std::size_t>(shape.threads));
  const bool sided = subject.has_sides() || subject.any_method(&Traits::waits);
  const bool both =
      two_may_be_long && shape.threads > 1 &&
      random.percent(sided ? tuning().two_long_sides_percent : tuning().two_long_threads_percent);
  const bool first = random.percent(50) || shape.threads == 1;
  // A consumer that makes many calls needs as many values.
  const bool stocked = sided && !first && !both && subject.filler();
  generator.fill(scenario.prefill, random.below(5) + (stocked ? shape.calls - 1 : 0),
                 Side::producer);
  // The short threads come first, since values may run out.
  fill_the_rest(subject, generator, random, scenario);
  const auto side = [&](Side own) { return sided ? own : Side::both; };
  if (both || first) generator.fill(scenario.threads.front(), shape.calls, side(Side::producer));
  if (both || !first) generator.fill(scenario.threads.back(), shape.calls, side(Side::consumer));
  close(subject, scenario);
  return scenario;
}

int victim_of(const Scenario& scenario) {
  const auto [shortest, longest] = std::ranges::minmax_element(scenario.threads, {}, &Steps::size);
  return shortest->size() <= kMostVariedOps && longest->size() > kMostVariedOps
             ? static_cast<int>(shortest - scenario.threads.begin())
             : -1;
}

std::optional<Scenario> with_another_rival(const Definition& subject, Scenario scenario, int kept,
                                           LongShape shape, Random& random) {
  const auto threads = static_cast<int>(scenario.threads.size());
  if (threads < 2) return std::nullopt;
  kept %= threads;  // It may be one that the subject has started.
  const auto calls_of = [&](int thread) -> Steps& {
    return scenario.threads[static_cast<std::size_t>(thread)];
  };
  Generator generator(subject, {threads, 2, 0, shape.shuffled}, random);
  generator.follow(scenario);
  if (const Steps& calls = calls_of(kept); !calls.empty()) {
    const Step& near = calls[random.below(calls.size())];
    if (subject.methods[near.method].keyed()) {
      const auto key = static_cast<int>(near.args[0]);
      const int reach = random.below(2);
      generator.use_keys(std::max(1, key - reach), std::min(key + reach, shape.keys));
    }
  }
  calls_of((kept + random.between(1, threads - 1)) % threads).clear();
  fill_the_rest(subject, generator, random, scenario);
  if (!why_not_allowed(subject, scenario).empty()) return std::nullopt;
  return scenario;
}

}  // namespace linpoint::detail
