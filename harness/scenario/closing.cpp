// The closing phase: what one thread calls when all have ended, so that whatever was lost shows.
#include <set>

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostFinalCalls = 64;  // For each operation with ranges.

/// Looks at every key that the round used, or at the whole object.
void look_everywhere(const Definition& subject, std::uint32_t method, Scenario& scenario) {
  const std::vector<Domain>& domains = subject.methods[method].domains;
  if (domains.empty()) return scenario.closing.push_back({{}, method});
  if (domains.size() > 1) return;
  std::set<std::int64_t> keys;
  for_each_step(scenario, [&](const Step& step) {
    const std::vector<Domain>& own = subject.methods[step.method].domains;
    if (own.empty() || own[0].kind != domains[0].kind) return;
    const std::int64_t key = step.args[0];
    const bool usable = key >= domains[0].low && key <= domains[0].high;
    if (usable && (domains[0].kind == Domain::key || keys.size() < 32)) keys.insert(key);
  });
  for (const std::int64_t key : keys) scenario.closing.push_back({{key}, method});
}

/// One more than was added, so that even a cyclic list ends, and shows a duplicate.
std::size_t takes_to_empty(const Definition& subject, const Scenario& scenario) {
  return count_values(subject, scenario) + 1;
}

void call_finally(const Definition& subject, std::uint32_t index, Scenario& scenario) {
  const Method& method = subject.methods[index];
  Step step = plain_step(subject, index);
  if (method.domains.empty()) {
    const std::size_t times = method.role == Role::look ? 1 : takes_to_empty(subject, scenario);
    scenario.closing.insert(scenario.closing.end(), times, step);
    return;
  }
  // The arguments count up like an odometer.
  for (std::size_t calls = 0; calls < kMostFinalCalls; ++calls) {
    scenario.closing.push_back(step);
    std::size_t i = step.args.size();
    for (; i > 0 && step.args[i - 1] == method.domains[i - 1].high; --i)
      step.args[i - 1] = method.domains[i - 1].low;
    if (i == 0) return;
    ++step.args[i - 1];
  }
}

}  // namespace

void close(const Definition& subject, Scenario& scenario) {
  const std::optional<std::uint32_t> drain = first_with(subject, Role::drain);
  const std::optional<std::uint32_t> take = drain ? drain : subject.taker();
  const bool by_consumer = subject.has_sides() && (!take || subject.methods[*take].consumer);
  scenario.closer = by_consumer ? static_cast<int>(scenario.threads.size()) - 1 : 0;
  scenario.closing.clear();
  for (const auto& [name, only] : subject.final_methods) {
    const auto found = std::ranges::find(subject.methods, name, &Method::name);
    call_finally(subject, static_cast<std::uint32_t>(found - subject.methods.begin()), scenario);
  }
  if (!scenario.closing.empty()) return;

  const auto look_with = [&](auto wanted) {
    for (std::uint32_t m = 0; m < subject.methods.size(); ++m) {
      const Method& method = subject.methods[m];
      if (wanted(method) && method.has_result &&
          (!subject.has_sides() || method.is_for(by_consumer)))
        look_everywhere(subject, m, scenario);
    }
  };
  if (take) {
    const Step step = plain_step(subject, *take);
    // A loss is told best by the take that misses the value. But a take that waits is made only
    // while a value should be there, so nothing but a count can see one too many.
    scenario.closing.assign(takes_to_empty(subject, scenario), step);
    return look_with([](const Method& m) { return m.counts; });
  }
  look_with([](const Method& m) { return m.role == Role::look && !m.counts; });
  if (scenario.closing.empty()) look_with([](const Method& m) { return m.role == Role::change; });
  look_with([](const Method& m) { return m.counts; });
}

}  // namespace linpoint::detail
