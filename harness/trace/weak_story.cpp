#include "harness/trace/weak_story.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
#include "harness/process/modules.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostAnomaliesTold = 4;
constexpr std::size_t kMostRunsCompared = 50;  // Of one site, for its mark.

const char* did(const Event& event) {
  return event.kind == Access::free ? "freed" : event.reads() ? "read" : "wrote";
}

std::string tell_stale_read(TracedRun& run, std::size_t i, const Anomaly& odd) {
  const Event& read = run.events[i];
  const std::size_t source = find_access(run.events, odd.source.thread, odd.source.step);
  const std::size_t missed = find_access(run.events, odd.missed.thread, odd.missed.step);
  run.marks[i] = "stale";
  std::string text = capitalized(fmt::format(
      "{} read {}{}{}", actor(run, read), run.names.location(read),
      read.has_value() ? " as " + run.names.value(read, read.before) : "", at(run, read)));
  if (source != run.events.size()) {
    run.marks.try_emplace(source, "the stale value");
    text += fmt::format(", from the store{}", at(run, run.events[source]));
  } else {
    text += ", its earlier value";
  }
  if (missed == run.events.size()) return text + ".";
  const Event& store = run.events[missed];
  run.marks[missed] = fmt::format("thread {} misses this", read.thread);
  return text + fmt::format(". It missed thread {}'s store{}{}.", store.thread,
                            store.has_value() ? " of " + run.names.value(store, store.after) : "",
                            at(run, store));
}

std::string tell_overwritten_store(TracedRun& run, std::size_t i, const Anomaly& odd) {
  const Event& store = run.events[i];
  const std::size_t later = find_access(run.events, odd.missed.thread, odd.missed.step);
  run.marks[i] = fmt::format("takes effect before thread {}'s store", odd.missed.thread);
  run.marks.try_emplace(later, "takes effect late");
  return capitalized(fmt::format(
      "{} stored to {}{}, but thread {}'s earlier store{} was delayed, and overwrote that.",
      actor(run, store), run.names.location(store), at(run, store), odd.missed.thread,
      later != run.events.size() ? at(run, run.events[later]) : ""));
}

std::string tell_future_read(TracedRun& run, std::size_t i) {
  const Event& read = run.events[i];
  const Race::Side later = run.state.races.fulfilment()->second;
  const std::size_t write = find_access(run.events, later.thread, later.step);
  run.marks[i] = "gets the later write";
  run.marks[write] =
      read.kind == Access::load ? "not ordered after that load" : "races with that read";
  return capitalized(
      fmt::format("{} read {}{}, and nothing orders that before thread {}'s later write{}. So the "
                  "read may return what that wrote, as it did here.",
                  actor(run, read), run.names.location(read), at(run, read), later.thread,
                  write != run.events.size() ? at(run, run.events[write]) : ""));
}

const char* way_to_x86(const TracedRun& run) {
  return run.state.carrier.is_real() ? "pass --memory x86" : R"(declare memory("x86"))";
}

/// An update that changes nothing, of a variable that no other thread touches, is an x86 idiom for
/// a fence. Empty unless the call made one before its stale read.
std::string tell_false_fence(TracedRun& run, std::size_t stale) {
  const Event& read = run.events[stale];
  for (std::size_t i = stale; i-- > 0;) {
    const Event& update = run.events[i];
    if (update.thread != read.thread) continue;
    if (update.record != read.record || update.changes()) break;
    const auto shares = [&](const Event& e) {
      return e.thread != read.thread && e.overlaps(update);
    };
    if (update.kind != Access::update || update.order < Order::acq_rel ||
        std::ranges::any_of(run.events, shares))
      continue;
    run.marks[i] = "no fence";
    return fmt::format(
        "The update{} changes nothing, so it may be meant as a fence. On x86 it is one, but not in "
        "C++. Use std::atomic_thread_fence, or {}.",
        at(run, update), way_to_x86(run));
  }
  return {};
}

/// Marks the last change that the first call made and the second read.
void mark_hand_over(TracedRun& run, int from, int to) {
  for (std::size_t i = run.events.size(); i-- > 0;) {
    if (run.events[i].record != from || !run.events[i].changes()) continue;
    for (std::size_t j = run.events.size(); --j > i;) {
      if (run.events[j].record != to || !run.events[j].overlaps(run.events[i])) continue;
      run.marks.try_emplace(i, "hands over");
      run.marks.try_emplace(j, "takes over, with no ordering");
      return;
    }
  }
}

Explanation tell_hand_over(TracedRun& run, const Race& race) {
  mark_hand_over(run, static_cast<int>(race.first.step), static_cast<int>(race.second.step));
  const auto call = [&](const Race::Side& side) {
    const Index id = run.ids[side.step];
    return fmt::format("#{} {} on thread {}", id, run.history.call_text(id), side.thread);
  };
  return {"data-race",
          "the structure does not order its callers' own data",
          {fmt::format("What was written before {} need not be visible after {}.", call(race.first),
                       call(race.second)),
           "Callers rely on that: for the data that a lock protects, and for what an element "
           "points to."}};
}

const char* opaque_name(Opaque kind) {
  constexpr std::array kNames{"inline assembly", "a call into prebuilt code", "membarrier",
                              "a volatile access",
                              "a value that was written by code which explore cannot see"};
  return kNames[static_cast<std::size_t>(kind)];
}

std::string tell_prebuilt_call(const OpaqueSite& site) {
  std::string library = "a static library";
  for (const Module& module : loaded_modules()) {
    if (module.holds(site.library) && !module.is_executable()) library = module.name();
  }
  return fmt::format(
      "{} in {}{} was taken to order all memory. That can hide a weak-memory bug; build the "
      "library "
      "with instrumentation to see into it.",
      opaque_name(Opaque::prebuilt_call), library,
      site.pc != nullptr ? ", first at " + short_place(site.pc) + "," : "");
}

/// How likely it is that the order of step `i` matters. Most of all it does if the step passes a
/// value between threads, and then if it could release or acquire a step that has a mark.
int relevance(const TracedRun& run, std::size_t i, std::size_t end) {
  const Event& event = run.events[i];
  const auto passes = [&](const Event& from, const Event& to) {
    return !from.solo && from.thread != to.thread && from.overlaps(to) && from.writes() &&
           !to.overwrites() && from.after == to.before;
  };
  const auto begin = run.events.begin();
  const auto here = begin + static_cast<std::ptrdiff_t>(i);
  const bool sends = std::any_of(here, begin + static_cast<std::ptrdiff_t>(end),
                                 [&](const Event& later) { return passes(event, later); });
  const bool receives =
      std::any_of(begin, here, [&](const Event& earlier) { return passes(earlier, event); });
  const bool beside_a_mark = std::ranges::any_of(run.marks, [&](const auto& mark) {
    return mark.first < run.events.size() && run.events[mark.first].thread == event.thread &&
           (mark.first < i ? sends : receives);
  });
  return (sends || receives ? 1 : 0) + (beside_a_mark ? 1 : 0);
}

/// Marks each change where it matters most, up to the last step that has a mark. Of equals, the
/// last.
void mark_changes(TracedRun& run, const OrderChanges& changes, const char* words) {
  const std::size_t end = run.marks.empty()
                              ? run.events.size()
                              : std::min(run.marks.rbegin()->first + 1, run.events.size());
  for (const auto& [site, to] : changes) {
    std::vector<std::size_t> runs;  // The latest first.
    for (std::size_t i = end; i-- > 0 && runs.size() < kMostRunsCompared;) {
      const Event& event = run.events[i];
      if (event.kind == site.kind && debuginfo::line_of_order(event.stack) == site.source)
        runs.push_back(i);
    }
    if (runs.empty()) continue;
    const std::size_t i =
        std::ranges::max(runs, {}, [&](std::size_t at) { return relevance(run, at, end); });
    std::string& mark = run.marks[i];
    mark += fmt::format("{}{}{}", mark.empty() ? "" : "; ", words, order_name(to));
    if (run.places.of(run.events[i]).location != short_place(site.source))
      mark += " at " + short_place(site.source);
    // The site's line is then only that of the call.
    for (const debuginfo::Frame* frame : debuginfo::frames_of(run.events[i].stack)) {
      if (frame->source == site.source) break;
      if (frame->source.line == 0 && frame->author == debuginfo::Author::subject &&
          !is_atomic_wrapper(*frame))
        mark += fmt::format(", inside {}, whose lines the optimizer has merged", frame->function);
    }
  }
}

}  // namespace

std::vector<std::string> tell_anomalies(TracedRun& run) {
  std::vector<std::string> sentences;
  std::string false_fence;
  for (std::size_t i = 0; i < run.events.size(); ++i) {
    const std::optional<Anomaly>& odd = run.events[i].anomaly;
    if (!odd) continue;
    std::string sentence = odd->kind == Anomaly::future_read ? tell_future_read(run, i)
                           : odd->kind == Anomaly::overwritten_store
                               ? tell_overwritten_store(run, i, *odd)
                               : tell_stale_read(run, i, *odd);
    if (std::ranges::count(sentences, sentence) == 0) sentences.push_back(std::move(sentence));
    // The last are the nearest to the failure.
    if (sentences.size() > kMostAnomaliesTold) sentences.erase(sentences.begin());
    if (false_fence.empty() && odd->kind == Anomaly::stale_read)
      false_fence = tell_false_fence(run, i);
  }
  if (!false_fence.empty()) sentences.push_back(false_fence);
  return sentences;
}

Explanation tell_race(TracedRun& run, const Race& race) {
  if (race.kind == Race::hand_over) return tell_hand_over(run, race);
  const std::size_t first = find_access(run.events, race.first.thread, race.first.step);
  std::size_t second = find_access(run.events, race.second.thread, race.second.step);
  if (race.kind == Race::with_free) {
    const auto frees = [&](const Event& e) {
      return e.kind == Access::free && e.thread == race.second.thread &&
             e.step == race.second.step && first != run.events.size() &&
             e.block == run.events[first].block;
    };
    second = static_cast<std::size_t>(std::ranges::find_if(run.events, frees) - run.events.begin());
  }
  if (first == run.events.size() || second == run.events.size()) {
    return {"data-race",
            "two accesses race",
            {fmt::format("They are at {} and {}.", short_place(race.first.pc),
                         short_place(race.second.pc))}};
  }
  const Event& a = run.events[first];
  const Event& b = run.events[second];
  run.marks[first] = "races";
  run.marks[second] = "races with that";
  const bool freed = race.kind == Race::with_free;
  if (const std::string inside = tell_race_in_library(a.stack, b.stack); !inside.empty()) {
    run.place = debuginfo::thread_safe_library_frame(b.stack)->source;
    return {"data-race",
            inside,
            {"The calls that led there are correct. A newer standard library may mend it, and "
             "--suppress can hide it."}};
  }
  const std::string holder = run.places.of(a).library_call.empty() ? "" : run.names.holder(a).name;
  const std::string place =
      holder.empty() || !run.state.is_program() ? run.names.location(a) : holder;
  return {"data-race",
          freed ? fmt::format("{} was freed while an access to it could still be under way",
                              run.names.block(b))
                : fmt::format("two threads race on {}", place),
          {capitalized(fmt::format("{} {} {}{}.", actor(run, a), did(a), place, at(run, a))),
           fmt::format("Then {} {} {}{}, and nothing orders the two.", actor(run, b), did(b),
                       freed ? run.names.block(b) : "it", at(run, b))}};
}

Value tell_fix(TracedRun& run, const OrderFix& fix) {
  if (fix.is_unnamed()) {
    return make_object(
        {{"name", "weak-memory"},
         {"reason",
          "This run needs weak memory: with every order seq_cst, it passed. But no small set of "
          "stronger orders was found in time, so an interleaving may fail too. Try --memory sc."}});
  }
  mark_changes(run, fix.changes, "needs ");
  OrderChanges all = fix.changes;
  all.insert(all.end(), fix.for_others.begin(), fix.for_others.end());
  std::vector<Value> changes;
  for (const auto& [site, to] : all) {
    changes.push_back(make_object({{"file", site.source.path},
                                   {"line", site.source.line},
                                   {"from", order_name(site.order)},
                                   {"to", order_name(to)},
                                   {"operation", site.what()},
                                   {"for_another", changes.size() >= fix.changes.size()}}));
  }
  const std::string outcome =
      fix.leaves_a_failure
          ? "this failure was gone. But another came up that no order mends, so explore again."
          : fmt::format("the failure was gone, and {} found no other like it.",
                        counted(fix.schedules, "more schedule"));
  return make_object({{"name", "weak-memory"},
                      {"reason", fmt::format("The cause is weak memory. With the {} below, {}",
                                             changes.size() == 1 ? "change" : "changes", outcome)},
                      {"fix", Value::array(changes)}});
}

Value tell_no_fix(const TracedRun& run, Consistency needs) {
  const bool plain = std::ranges::any_of(
      run.events, [](const Event& e) { return e.anomaly && e.kind == Access::read; });
  std::string reason = fmt::format("The cause is weak memory. {}", kNoOrdersHelp);
  if (plain && needs == Consistency::cxx)
    reason += fmt::format(
        " If the code is for x86 alone and relies on compiler barriers, which linpoint cannot see, "
        "{}.",
        way_to_x86(run));
  return make_object({{"name", "weak-memory"}, {"reason", reason}});
}

std::string tell_needs(Consistency needs, const Schedule& schedule) {
  if (needs == Consistency::cxx)
    return "It was not found under x86's model, so it needs a weaker processor such as ARM, or a "
           "compiler that reorders.";
  if (std::ranges::count(schedule, ChoiceKind::weak_cas, &Choice::kind) != 0)
    return "This schedule cannot happen on x86, where a weak CAS never fails spuriously. Another "
           "schedule might show the same bug there.";
  return needs == Consistency::x86 ? "It can happen on x86 too."
                                   : "It can happen on any processor.";
}

Value tell_weakening(TracedRun& run, const OrderChanges& weakened) {
  mark_changes(run, weakened, "weakened to ");
  std::vector<std::string> phrases;
  for (const auto& [site, to] : weakened) {
    phrases.push_back(fmt::format("the {} at {} ran as {} and not as {}", site.what(),
                                  short_place(site.source), order_name(to),
                                  order_name(site.order)));
  }
  return make_object(
      {{"name", "weak-memory"},
       {"reason",
        fmt::format("This is an experiment, and no bug in the source: {}. In a rerun with "
                    "the source's orders, the failure was gone.",
                    listed(phrases))}});
}

std::string tell_race_in_library(const CallStack& first, const CallStack& second) {
  std::set<std::string> places;
  for (const CallStack* stack : {&first, &second}) {
    const debuginfo::Frame* const frame = debuginfo::thread_safe_library_frame(*stack);
    if (frame == nullptr) return {};
    places.insert(short_place(frame->source));
  }
  return fmt::format(
      "the standard library has a data race of its own, at {}, in a class that threads may share",
      listed({places.begin(), places.end()}));
}

std::vector<std::string> tell_assumed_ordering(const Run& run) {
  std::vector<std::string> warnings;
  for (const auto& [kind, site] : run.opaque_sites) {
    if (kind == Opaque::prebuilt_call) {
      warnings.push_back(tell_prebuilt_call(site));
      continue;
    }
    warnings.push_back(fmt::format(
        "{}, first at {}, was taken to {}. That can hide a weak-memory bug.{}", opaque_name(kind),
        short_place(site.pc),
        kind == Opaque::volatile_access ? "be an atomic that acquires or releases"
                                        : "order all memory",
        kind == Opaque::assembly ? " Threads never switch at a plain load or store in assembly, so "
                                   "some interleavings may not have been tried."
                                 : ""));
  }
  return warnings;
}

}  // namespace linpoint::detail
