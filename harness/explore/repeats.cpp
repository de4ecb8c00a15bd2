#include "harness/explore/repeats.hpp"

#include <algorithm>

#include "harness/trace/tracer.hpp"

namespace linpoint::detail {
namespace {

std::string divergence_near(const Event* event) {
  return "does not repeat itself under the same schedule" +
         (event != nullptr ? near(event->stack) : "") +
         ". It may depend on a file that it leaves, on its process id, or on another process";
}

std::string compare_runs(const std::vector<Event>& first, const std::vector<Event>& second) {
  const auto [one, other] =
      std::ranges::mismatch(first, second, [](const Event& a, const Event& b) {
        return a.kind == b.kind && a.thread == b.thread && a.stack[0] == b.stack[0];
      });
  if (one == first.end() && other == second.end()) return {};
  return divergence_near(one != first.end() ? &*one : &*other);
}

/// Traces are slow, so they are made only to say where runs part.
std::string trace_divergence(Runner& runner, const Counterexample& run) {
  Tracer first;
  Tracer second;
  const bool alike = runner.repeat(run.trial, {.observers = {&first}}).like(run.result);
  runner.repeat(run.trial, {.observers = {&second}});
  if (std::string parted = compare_runs(first.events(), second.events()); !parted.empty())
    return parted;
  if (!alike) return divergence_near(first.events().empty() ? nullptr : &first.events().back());
  return {};
}

}  // namespace

std::string find_divergence(Runner& runner, const Counterexample& failure) {
  const std::uint64_t accesses = runner.state().accesses;
  if (!runner.repeat(failure.trial).like(failure.result) || runner.state().accesses != accesses) {
    if (std::string parted = trace_divergence(runner, failure); !parted.empty()) return parted;
  }
  // What one schedule leaves may make every later one fail.
  if (!runner.first_pass() || !runner.repeat(*runner.first_pass()).failed()) return {};
  Tracer again;
  runner.repeat(*runner.first_pass(), {.observers = {&again}});
  return divergence_near(again.events().empty() ? nullptr : &again.events().back());
}

std::string find_divergence(Runner& runner) {
  const std::optional<Trial>& first = runner.first_pass();
  if (!first || (!runner.repeat(*first).failed() &&
                 runner.state().accesses == runner.accesses_of_first_pass()))
    return {};
  return trace_divergence(runner, {*first, {}});
}

}  // namespace linpoint::detail
