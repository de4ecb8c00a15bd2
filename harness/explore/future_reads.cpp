#include "harness/explore/future_reads.hpp"

#include <algorithm>
#include <set>

#include "harness/trace/tracer.hpp"

namespace linpoint::detail {
namespace {

/// A rerun is judged without the real-time order of its calls, which is too slow for more calls.
constexpr std::size_t kMostCallsSideBySide = 16;

/// An acquire fence keeps every later access behind the read. Its reader is entitled to notice the
/// write and retry, as with a sequence lock.
bool is_fenced(const std::vector<Event>& events, std::size_t read, std::size_t write) {
  for (std::size_t i = read; i < events.size(); ++i) {
    const Event& event = events[i];
    if (event.thread != events[read].thread) continue;
    if (i > write && event.record != events[read].record) break;
    if (event.kind == Access::assembly || (event.kind == Access::fence && acquires(event.order)))
      return true;
  }
  return false;
}

bool leads_to(const std::vector<Event>& events, std::size_t read, std::size_t write) {
  ThreadSet reached = only(events[read].thread);
  std::set<std::uintptr_t> carriers;  // The locations whose newest store comes after the read.
  // A step that both releases and acquires keeps the rest of its thread behind the read.
  ThreadSet held_back = {};
  for (std::size_t i = read + 1; i < write; ++i) {
    const Event& event = events[i];
    const bool updates = event.kind == Access::update || event.kind == Access::cas;
    if ((updates || event.reads()) && !event.anomaly && carriers.contains(event.address))
      reached.add(event.thread);
    if (event.anomaly || (!updates && !event.writes())) continue;
    if ((reached - held_back).has(event.thread)) {
      carriers.insert(event.address);
    } else if (!updates) {
      carriers.erase(event.address);
    }
    if (updates && event.order >= Order::acq_rel) held_back |= reached & only(event.thread);
  }
  return reached.has(events[write].thread);
}

/// Once the read has returned the later value, nobody may find an older one there.
bool stays_coherent(const std::vector<Event>& events, std::size_t read, std::size_t write) {
  for (std::size_t i = read + 1; i < events.size(); ++i) {
    const bool by_writer = events[i].thread == events[write].thread;
    if (events[i].overlaps(events[read]) &&
        (i < write ? !by_writer : events[i].anomaly.has_value()))
      return false;
  }
  return true;
}

/// The race's read, if it may return the write's value.
std::optional<std::size_t> delayable_read(const std::vector<Event>& events, const Race& race) {
  const std::size_t read = find_access(events, race.first.thread, race.first.step);
  const std::size_t write = find_access(events, race.second.thread, race.second.step);
  if (read >= write || write == events.size()) return std::nullopt;
  // Any other atomic would acquire its own future.
  const bool is_weak = events[read].kind == Access::read ||
                       (events[read].kind == Access::load && events[read].order == Order::relaxed);
  const bool may = is_weak && !is_fenced(events, read, write) && leads_to(events, read, write) &&
                   stays_coherent(events, read, write);
  return may ? std::optional(read) : std::nullopt;
}

/// A rerun takes another course, so the rules are checked on that too.
bool keeps_the_rules(Runner& runner, const Trial& trial) {
  Tracer tracer;
  runner.repeat(trial, {.observers = {&tracer}});
  const std::optional<Race> race = runner.state().races.fulfilment();
  return race && delayable_read(tracer.events(), *race);
}

}  // namespace

RunResult try_future_reads(Runner& runner, Trial& trial) {
  if (count_calls(trial.scenario) - trial.scenario.prefill.size() > kMostCallsSideBySide) return {};
  const std::vector<Race> races = runner.state().races.reruns();
  Tracer tracer;
  runner.repeat(trial, {.observers = {&tracer}});
  const std::vector<Event>& events = tracer.events();
  for (const Race& race : races) {
    const std::optional<std::size_t> read = delayable_read(events, race);
    if (!read) continue;
    trial.rules.future_read = {race.first.thread, race.first.step,
                               static_cast<std::uint32_t>(race.range.begin - events[*read].address),
                               static_cast<std::uint32_t>(race.range.size), race.written};
    const RunResult result = runner.repeat(trial);
    if (result.failed() && keeps_the_rules(runner, trial)) return result;
  }
  trial.rules.future_read.reset();
  return {};
}

}  // namespace linpoint::detail
