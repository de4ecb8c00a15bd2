// Chooses the steps that the trace of a structure's run shows.
//
// Swapping two steps changes a run only if they conflict: they touch the same bytes, and one of
// them writes. So we show every step that conflicts with a step of an overlapping call, and every
// marked step, and leave out the rest. Repetition is then shortened:
// - A loop that rereads one place is shown once.
// - A line that sweeps over many places is shown by its first and last access.
// - A long series of calls is shown by its first and last few.
//
// If the trace is still long, we drop its plain accesses to memory that has no name, such as a
// coroutine's frame. If it has no step at all, we add what the threads do outside calls.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checker/base/text.hpp"
#include "harness/trace/steps.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostFromOneSite = 4;  // In one stretch.
constexpr std::size_t kMostRivals = 400;     // The nearest accesses to a word that are compared.
constexpr std::size_t kCallsAtEachEnd = 3;   // Of one thread's long run of calls.
constexpr std::size_t kSwitchesAtEachEnd = 16;
constexpr std::size_t kLongRun = 5000;  // In events.
constexpr std::size_t kLongTrace = 80;  // In lines.
constexpr std::ptrdiff_t kManyLaps = 4;
constexpr const char* kAndSoOn = "... and so on";

bool is_signal_or_sleep(const Event& event) {
  return event.kind == Access::notify || (event.kind == Access::blocked && event.address != 0);
}

/// A call, or all that a thread does outside its calls.
using Activity = std::pair<int, Index>;

/// Consecutive events.
struct Stretch {
  std::size_t begin;
  std::size_t end;
};

enum class Detail {
  usual,
  terse,          // Without plain accesses to unnamed memory.
  outside_calls,  // With a thread's set-up and exit, even where no call overlaps them.
};

class TraceWriter {
 public:
  TraceWriter(TracedRun& run, Detail detail) : run_(run), events_(run.events), detail_(detail) {
    for (std::size_t i = 0; i < events_.size(); ++i) {
      const Event& event = events_[i];
      if (i == 0 || activity(i) != activity(i - 1)) stretches_.push_back({i, i});
      ++stretches_.back().end;
      spans_.try_emplace(activity(i), Stretch{i, i}).first->second.end = i + 1;
      if (run.marks.contains(i)) with_marks_.insert(activity(i));
      if (event.kind == Access::spawn) lives_[event.other_thread] = {i, events_.size()};
      if (event.kind == Access::join) lives_[event.other_thread].end = i;
      if (event.solo) continue;
      for (const std::uintptr_t word : words_of(event)) touches_[word].push_back(i);
    }
  }

  Trace write() {
    std::size_t folded = 0;
    for (std::size_t s = 0; s < stretches_.size(); ++s) {
      const Stretch& stretch = stretches_[s];
      if (is_folded(s)) {
        ++folded;
        continue;
      }
      if (const std::size_t count = std::exchange(folded, 0); count != 0 && !lines_.empty())
        lines_.push_back(
            {lines_.back().thread, kNone, false, "... " + counted(count, "more call")});
      if (is_new(stretch) || marked(stretch)) {
        write(stretch);
      } else if (!lines_.empty() && lines_.back().text != kAndSoOn) {
        lines_.push_back({lines_.back().thread, kNone, true, kAndSoOn});
      }
    }
    return {run_.parallel_from, run_.closing_from, std::move(lines_)};
  }

 private:
  static std::vector<std::uintptr_t> words_of(const Event& event) {
    if (is_signal_or_sleep(event)) return {event.address / 8};
    std::vector<std::uintptr_t> words;
    for (std::uintptr_t at = event.address / 8;
         event.size != 0 && at * 8 < event.address + event.size && words.size() < 64; ++at)
      words.push_back(at);
    return words;
  }

  Index id_at(std::size_t i) const { return run_.id_of(events_[i]); }
  Activity activity(std::size_t i) const { return {events_[i].thread, id_at(i)}; }
  bool parallel(Index id) const { return id >= run_.parallel_from && id < run_.closing_from; }
  bool pending(Index id) const { return id != kNone && run_.history.ops[id].pending; }
  bool marked(const Stretch& stretch) const {
    return run_.marks.lower_bound(stretch.begin) != run_.marks.lower_bound(stretch.end);
  }

  /// Whether a stretch lies deep inside one thread's long run of calls, or inside a long exchange
  /// of turns among many calls.
  bool is_folded(std::size_t s) const {
    const Stretch& stretch = stretches_[s];
    if (marked(stretch) || !parallel(id_at(stretch.begin))) return false;
    const auto all_near = [&](std::size_t reach, auto test) {
      return s >= reach && s + reach < stretches_.size() &&
             std::all_of(&stretches_[s - reach], &stretches_[s + reach] + 1, test);
    };
    const auto in_parallel = [&](const Stretch& other) { return parallel(id_at(other.begin)); };
    return all_near(kCallsAtEachEnd,
                    [&](const Stretch& other) {
                      return in_parallel(other) &&
                             events_[other.begin].thread == events_[stretch.begin].thread;
                    }) ||
           (run_.closing_from - run_.parallel_from > 2 * kSwitchesAtEachEnd &&
            all_near(kSwitchesAtEachEnd, in_parallel));
  }

  /// False for a stretch that only goes round a loop that its activity has been round before.
  bool is_new(const Stretch& stretch) {
    const Activity own = activity(stretch.begin);
    const bool returns = !pending(own.second);
    // A loop that never ends may keep reaching new addresses.
    if (!returns && stretch.begin > spans_.at(own).begin + kLongRun) return false;
    bool found = returns && spans_.at(own).end == stretch.end;
    for (std::size_t i = stretch.begin; i < stretch.end; ++i)
      found |= ++laps_[{own, events_[i].stack[0], events_[i].address}] <= (returns ? 3 : 1);
    return found;
  }

  /// Whether event `other` comes while the activity of event `own` is under way.
  bool during(std::size_t own, std::size_t other) const {
    // A thread's set-up and its exit usually count only where they disturb a call.
    if (id_at(own) == kNone && !lives_.contains(events_[own].thread))
      return detail_ == Detail::outside_calls && id_at(other) != kNone;
    const Stretch& span = spans_.at(activity(own));
    // The failure depends on how its marked calls communicate, even if they do not overlap.
    if (with_marks_.contains(activity(own)) && with_marks_.contains(activity(other))) return true;
    // A stale read may have moved the call's invoke back over a call that had returned.
    if (other < span.begin && id_at(own) != kNone && id_at(other) != kNone)
      return run_.history.ops[id_at(own)].invoke <= run_.history.ops[id_at(other)].response;
    return other >= span.begin && (other < span.end || pending(id_at(own)));
  }

  /// Whether event `own` comes before the start of the other event's thread, or after its join.
  bool outside_life(std::size_t own, std::size_t other) const {
    const auto life = lives_.find(events_[other].thread);
    return life != lives_.end() && (own < life->second.begin || own > life->second.end);
  }

  bool conflict(std::size_t i, std::size_t j) const {
    const Event& a = events_[i];
    const Event& b = events_[j];
    // A store of the value that is there already counts only if it follows a change.
    const auto writes = [](const Event& e) {
      return e.changes() || (e.writes() && !e.has_value());
    };
    const bool signals = is_signal_or_sleep(a) && is_signal_or_sleep(b) && a.kind != b.kind &&
                         a.address == b.address;
    return a.thread != b.thread && (signals || (a.overlaps(b) && (writes(a) || writes(b)))) &&
           (during(i, j) || during(j, i)) && !outside_life(i, j) && !outside_life(j, i);
  }

  bool contended(std::size_t i) const {
    return std::ranges::any_of(words_of(events_[i]), [&](std::uintptr_t word) {
      const auto found = touches_.find(word);
      if (found == touches_.end() || !std::ranges::binary_search(found->second, i)) return false;
      const auto place = static_cast<std::size_t>(std::ranges::lower_bound(found->second, i) -
                                                  found->second.begin());
      const std::size_t from = place - std::min(place, kMostRivals / 2);
      const auto rivals = std::span(found->second)
                              .subspan(from, std::min(found->second.size() - from, kMostRivals));
      return std::ranges::any_of(rivals, [&](std::size_t j) { return conflict(i, j); });
    });
  }

  /// Whether a read is followed, with no switch, by a CAS whose line shows the same value.
  bool shown_by_cas(std::size_t i, const Stretch& stretch) const {
    return events_[i].reads() && !events_[i].is_failed_cas() &&
           std::any_of(&events_[i], &events_[stretch.end - 1] + 1, [&](const Event& e) {
             return e.kind == Access::cas && e.address == events_[i].address &&
                    e.before == events_[i].before;
           });
  }

  std::vector<std::size_t> steps_to_show(const Stretch& stretch, bool starts, bool ends) const {
    const bool stops_here = stretch.end == events_.size() && pending(id_at(stretch.begin));
    std::vector<std::size_t> shown;
    std::map<std::pair<const void*, std::uintptr_t>, int> visits;
    std::map<std::uintptr_t, Event::Bytes> told;  // What the steps shown so far have left or found.
    for (std::size_t i = stretch.begin; i < stretch.end; ++i) {
      const Event& event = events_[i];
      // A sleep has the site and the address of the wait before it.
      const int visit =
          ++visits[{event.stack[0], event.address + (event.kind == Access::blocked ? 1 : 0)}];
      const bool at_switch =
          (i + 1 == stretch.end && !ends && visit == 1) || (i == stretch.begin && !starts);
      const bool in_final_loop = stops_here && visit == 4;
      const bool known =
          event.reads() && told.contains(event.address) && told[event.address] == event.before;
      const bool new_conflict = !known && (visit == 1 || (visit < 4 && event.changes())) &&
                                contended(i) && !shown_by_cas(i, stretch);
      const bool noise = detail_ == Detail::terse && event.is_plain() && !run_.names.knows(event);
      if (run_.marks.contains(i) || at_switch || in_final_loop || (new_conflict && !noise)) {
        shown.push_back(i);
        told[event.address] = event.after;
      }
    }
    return shown;
  }

  void write(const Stretch& stretch) {
    const auto [thread, id] = activity(stretch.begin);
    const Stretch& span = spans_.at({thread, id});
    const bool spawned = lives_.contains(thread);
    const bool whole = id == kNone && !spawned;
    const bool starts = whole || span.begin == stretch.begin;
    const bool ends = whole || (span.end == stretch.end && !pending(id));
    const std::vector<std::size_t> shown = steps_to_show(stretch, starts, ends);
    if (!parallel(id) && !pending(id) && !marked(stretch) &&
        std::ranges::none_of(shown, [&](std::size_t i) { return contended(i); }))
      return;
    const std::string call = spawned ? run_.thread_names.at(stretch.begin)
                             : whole ? "outside any operation"
                                     : fmt::format("#{} {}", id, run_.history.call_text(id, ends));
    lines_.push_back({thread, id, false, starts ? call : fmt::format("{}, resumed", call)});
    write_steps(stretch, shown, id);
    if (stretch.end == events_.size() && pending(id) && stretch.end - stretch.begin > 1000)
      lines_.push_back({thread, id, true, kAndSoOn});
  }

  void write_steps(const Stretch& stretch, const std::vector<std::size_t>& shown, Index id) {
    std::map<CallStack, std::pair<std::size_t, std::size_t>> sites;  // Seen, and all.
    for (const std::size_t i : shown) ++sites[events_[i].stack].second;
    for (const std::size_t i : shown) {
      const Event& event = events_[i];
      const auto mark = run_.marks.find(i);
      auto& [seen, all] = sites[event.stack];
      const bool in_sweep = ++seen != 1 && seen != all && all > kMostFromOneSite;
      if (in_sweep && mark == run_.marks.end()) {
        if (seen == 2)
          lines_.push_back({event.thread, id, true, fmt::format("... {} more like it", all - 2)});
        continue;
      }
      // How often a spin went round matters if it then gave up.
      const auto laps = std::count_if(
          &events_[stretch.begin], &events_[stretch.end - 1] + 1, [&](const Event& e) {
            return e.stack == event.stack && e.address == event.address && e.before == event.before;
          });
      const std::string times =
          laps < kManyLaps || pending(id)
              ? ""
              : fmt::format(", {} times", grouped(static_cast<std::uint64_t>(laps)));
      lines_.push_back(step_line(run_, i, describe(run_.names, event) + times));
    }
  }

  TracedRun& run_;
  const std::vector<Event>& events_;
  const Detail detail_;
  std::vector<Stretch> stretches_;     // Each within one activity.
  std::map<Activity, Stretch> spans_;  // From its first event to its last.
  std::map<int, Stretch> lives_;       // Of the threads that the subject started, to their join.
  std::map<std::uintptr_t, std::vector<std::size_t>> touches_;  // By 8-byte word.
  std::map<std::tuple<Activity, const void*, std::uintptr_t>, int> laps_;
  std::set<Activity> with_marks_;
  std::vector<TraceLine> lines_;
};

}  // namespace

Trace interleaving(TracedRun& run) {
  Trace whole = TraceWriter(run, Detail::usual).write();
  if (std::ranges::none_of(whole.lines, &TraceLine::step))
    return TraceWriter(run, Detail::outside_calls).write();
  if (whole.lines.size() <= kLongTrace) return whole;
  Trace terse = TraceWriter(run, Detail::terse).write();
  const std::size_t fewer = whole.lines.size() - terse.lines.size();
  if (fewer < whole.lines.size() / 4) return whole;
  terse.lines.push_back({terse.lines.back().thread, kNone, false,
                         fmt::format("({} plain accesses to unnamed memory are left out)", fewer)});
  return terse;
}

}  // namespace linpoint::detail
