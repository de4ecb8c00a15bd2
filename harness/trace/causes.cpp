// Chooses the few steps of a program's run that explain its failure. They are of three kinds:
// - The marked steps, which are the symptoms.
// - The writes of other threads that led to those, or to the failing check. We find them by
//   following reads back to the writes that they saw.
// - For each preemption, the steps just before and after it that conflict with what other threads
//   did meanwhile, and those steps of the other threads.
//
// Two steps conflict if they touch the same bytes and one writes, if one signals what the other
// waits on, or if both use the file system. Distances are in lines of the user's source, since one
// line can be hundreds of steps.
#include "harness/trace/causes.hpp"

#include <algorithm>

#include "harness/process/output.hpp"
#include "harness/trace/order_sites.hpp"

namespace linpoint::detail {
namespace {

// These keep a story to about a screen.
constexpr std::size_t kMostSteps = 30;
constexpr std::size_t kMostPreemptions = 4;
constexpr std::size_t kLinesNearAPause = 8;  // That are looked at, on each side.
constexpr std::size_t kLinesAtAPause = 3;    // That are shown, on each side.
constexpr std::size_t kLinesBeforeACheck = 40;
constexpr std::size_t kLinesBeforeAWrite = 4;
constexpr int kHopsFromACheck = 2;
// These bound the work.
constexpr std::size_t kMostEventsWalked = 5000;
constexpr std::size_t kMostRivalsLookedAt = 400;
constexpr std::size_t kMostWordsOfAnAccess = 64;

using Line = std::vector<std::size_t>;  // A thread's events in a row from one line of source.

bool is_signal(const Event& event) { return event.kind == Access::notify; }
bool is_wait(const Event& event) {
  return event.kind == Access::wait || event.kind == Access::blocked;
}
bool is_locking(const Event& event) {
  return event.kind == Access::lock || event.kind == Access::unlock;
}

bool conflict(const Event& a, const Event& b) {
  if (a.thread == b.thread) return false;
  if (a.kind == Access::file_system && b.kind == Access::file_system) return true;
  if (a.address == b.address && ((is_signal(a) && is_wait(b)) || (is_wait(a) && is_signal(b))))
    return true;
  return a.overlaps(b) && (a.writes() || b.writes());
}

class CauseFinder {
 public:
  explicit CauseFinder(TracedRun& run) : run_(run), events_(run.events) {
    for (std::size_t i = 0; i < events_.size(); ++i) {
      for (const std::uintptr_t word : words_of(events_[i])) touches_[word].push_back(i);
    }
  }

  Causes find() && {
    if (events_.empty()) return {};
    const std::map<std::size_t, std::string> symptoms = run_.marks;
    for (const auto& [index, mark] : symptoms) {
      if (index < events_.size()) found_.steps.insert(index);
    }
    if (const std::optional<std::size_t> check = failing_check())
      follow_reads(*check, kLinesBeforeACheck, kHopsFromACheck);
    explain_pauses();
    for (auto symptom = symptoms.rbegin(); symptom != symptoms.rend(); ++symptom) {
      if (symptom->first < events_.size()) explain_symptom(symptom->first);
    }
    // A race ends no run, but what comes after it is no cause.
    if (run_.state.scheduler.stop_reason() == StopReason::finished && !symptoms.empty()) {
      const std::size_t last = symptoms.rbegin()->first;
      found_.steps.erase(found_.steps.upper_bound(last), found_.steps.end());
      std::erase_if(found_.preemptions, [&](const Pause& pause) { return pause.last >= last; });
    }
    return std::move(found_);
  }

 private:
  static std::vector<std::uintptr_t> words_of(const Event& event) {
    if (event.kind == Access::file_system) return {0};
    if (event.address != 0 && (is_signal(event) || is_wait(event))) return {event.address / 8};
    std::vector<std::uintptr_t> words;
    for (std::uintptr_t at = event.address / 8;
         event.size != 0 && at * 8 < event.address + event.size &&
         words.size() < kMostWordsOfAnAccess;
         ++at)
      words.push_back(at);
    return words;
  }

  void show(std::size_t index) {
    if (found_.steps.size() < kMostSteps) found_.steps.insert(index);
  }

  /// The first or the last event between `from` and `to` that touches what `own` does, and passes.
  template <class Test>
  std::optional<std::size_t> rival(std::size_t own, std::size_t from, std::size_t to, bool first,
                                   Test test) const {
    std::optional<std::size_t> best;
    for (const std::uintptr_t word : words_of(events_[own])) {
      const std::vector<std::size_t>& all = touches_.at(word);
      const std::span between(std::ranges::lower_bound(all, from),
                              std::ranges::lower_bound(all, std::max(from, to)));
      for (std::size_t k = 0; k < std::min(between.size(), kMostRivalsLookedAt); ++k) {
        const std::size_t other = between[first ? k : between.size() - 1 - k];
        if (!test(events_[other])) continue;
        if (!best || (other < *best) == first) best = other;
        break;
      }
    }
    return best;
  }

  /// The lines that an event's thread runs from there on, or from there back.
  std::vector<Line> lines_from(std::size_t start, bool forward, std::size_t most) const {
    std::vector<Line> lines;
    const int thread = events_[start].thread;
    std::size_t walked = 0;
    for (std::size_t i = start; i < events_.size() && walked < kMostEventsWalked;
         i += forward ? 1 : SIZE_MAX) {
      const Event& event = events_[i];
      if (event.kind == Access::spawn && event.other_thread == thread) break;
      if (event.thread != thread) continue;
      ++walked;
      const Place& place = run_.places.of(event);
      // A standard destructor reads all that it is about to free, and that explains nothing.
      if (place.frame == nullptr || (place.library_call.starts_with('~') && event.is_plain()))
        continue;
      if (lines.empty() || run_.places.of(events_[lines.back()[0]]).location != place.location) {
        if (lines.size() == most) break;
        lines.emplace_back();
      }
      lines.back().push_back(i);
    }
    return lines;
  }

  /// Of the events of a line that pass, those that the user's code made itself. If there are none,
  /// one of the library's, best one whose memory has a name.
  template <class Test>
  Line clearest_of(const Line& line, Test test) const {
    constexpr std::size_t kMostOfALine = 2;
    Line own;
    std::optional<std::size_t> named;
    std::optional<std::size_t> unnamed;
    for (const std::size_t i : line) {
      if (own.size() == kMostOfALine || !test(i)) continue;
      const Names::Holder holder = run_.names.holder(events_[i]);
      if (run_.places.of(events_[i]).library_call.empty() || holder.whole || events_[i].size == 0) {
        const auto alike = [&](std::size_t j) {
          return events_[j].stack == events_[i].stack && events_[j].address == events_[i].address;
        };
        if (std::ranges::none_of(own, alike)) own.push_back(i);
      } else if (holder.name.empty() && !events_[i].is_plain() &&
                 !debuginfo::has_order_of_subject(events_[i].stack)) {
        continue;  // Such as a count of references.
      } else if (std::optional<std::size_t>& best = holder.name.empty() ? unnamed : named;
                 !best || (events_[i].writes() && !events_[*best].writes())) {
        best = i;
      }
    }
    if (own.empty() && (named || unnamed)) own.push_back(named ? *named : *unnamed);
    return own;
  }

  /// The write that a read saw, if another thread made it.
  std::optional<std::size_t> foreign_source(std::size_t read) const {
    const Event& event = events_[read];
    if (event.size == 0 || event.overwrites() || event.anomaly) return std::nullopt;
    const auto source = rival(read, 0, read, false,
                              [&](const Event& e) { return e.overlaps(event) && e.writes(); });
    if (!source || events_[*source].thread == event.thread) return std::nullopt;
    return is_plumbing(read, *source) ? std::nullopt : source;
  }

  /// What the library has put in nameless memory, such as a thread's captures, tells nobody much.
  bool is_plumbing(std::size_t read, std::size_t write) const {
    return events_[read].is_plain() && !run_.places.of(events_[write]).library_call.empty() &&
           run_.names.holder(events_[read]).name.empty();
  }

  /// A wait that went on though nobody had signalled may be why a thread did what it did.
  void show_timeout_before(std::size_t step) {
    for (const Line& line : lines_from(step, false, kLinesBeforeAWrite)) {
      const auto wait =
          std::ranges::find(line, Access::blocked, [&](std::size_t i) { return events_[i].kind; });
      if (wait == line.end()) continue;
      const auto wakes = [&](const Event& e) { return e.kind == Access::unlock || is_signal(e); };
      const std::span meanwhile =
          std::span(events_).subspan(*wait + 1, step - std::min(step, *wait + 1));
      if (events_[*wait].address != 0 && std::ranges::none_of(meanwhile, [&](const Event& e) {
            return e.address == events_[*wait].address && wakes(e);
          })) {
        show(*wait);
        run_.marks.try_emplace(*wait, "times out");
      }
      return;
    }
  }

  /// Shows the nearest reads up to `from` that saw another thread's write, and those writes.
  void follow_reads(std::size_t from, std::size_t most_lines, int hops) {
    for (const Line& line : lines_from(from, false, most_lines)) {
      const Line reads =
          clearest_of(line, [&](std::size_t i) { return foreign_source(i).has_value(); });
      for (const std::size_t read : reads) {
        const std::size_t write = *foreign_source(read);
        show(read);
        show(write);
        show_timeout_before(write);
        if (hops > 1) follow_reads(write, kLinesBeforeAWrite, hops - 1);
      }
      if (!reads.empty()) return;
    }
  }

  /// The last step before the program noticed that something was wrong. A test framework goes on
  /// for long after that, but it says on which line the check was.
  std::optional<std::size_t> failing_check() {
    const StopReason reason = run_.state.scheduler.stop_reason();
    if (reason == StopReason::deadlock || reason == StopReason::livelock) return std::nullopt;
    const std::string& text = run_.state.stop_text;
    const auto is_at_check = [&](const Event& event) {
      for (const debuginfo::Frame* frame : own_frames(event.stack)) {
        if (!text.starts_with(std::string(kFailedAssertion) + "at " + short_place(frame->source) +
                              ":"))
          continue;
        run_.place = frame->source;
        return true;
      }
      return false;
    };
    std::size_t check = events_.size();
    if (text.starts_with(kFailedAssertion)) check = latest(run_, events_.size(), is_at_check);
    if (check == events_.size() && !text.empty())
      check = latest(run_, events_.size(),
                     [&](const Event& e) { return e.thread == run_.state.thread(); });
    return check != events_.size() ? std::optional(check) : std::nullopt;
  }

  void explain_symptom(std::size_t index) {
    const Event& event = events_[index];
    if (event.kind == Access::allocate || event.kind == Access::lock ||
        (event.kind == Access::blocked && event.other_thread >= 0))
      return;
    follow_reads(index, kLinesBeforeAWrite, 1);
    if (!is_wait(event)) return;
    if (const auto signal = rival(index, 0, events_.size(), false,
                                  [&](const Event& e) { return conflict(e, event); })) {
      const bool slips_in = std::ranges::any_of(pauses_, [&](const Pause& pause) {
        return events_[pause.last].thread == event.thread && pause.last < *signal &&
               *signal < pause.resume && pause.resume <= index;
      });
      run_.marks.try_emplace(*signal, slips_in ? "nobody waits yet" : "the last signal");
      found_.steps.insert(*signal);
    }
  }

  /// The steps on one side of a pause that conflict with those of other threads during it, and
  /// those. The locks between them and the pause show what it was meant to be protected by.
  Line conflicts_beside(const Pause& pause, bool after) const {
    const auto meanwhile = [&](std::size_t own, bool first) {
      return rival(own, pause.last + 1, pause.resume, first,
                   [&](const Event& e) { return conflict(e, events_[own]); });
    };
    Line steps;
    if (after && pause.resume == events_.size()) return steps;
    std::set<std::string> seen;
    std::optional<std::size_t> locking;
    for (const Line& line :
         lines_from(after ? pause.resume : pause.last, after, kLinesNearAPause)) {
      if (const auto lock =
              std::ranges::find_if(line, [&](std::size_t i) { return is_locking(events_[i]); });
          lock != line.end() && !locking && seen.empty())
        locking = *lock;
      const Line own = clearest_of(line, [&](std::size_t i) {
        const std::optional<std::size_t> other = meanwhile(i, true);
        return other && !(events_[*other].reads() && is_plumbing(*other, i));
      });
      if (own.empty()) continue;
      // A line that comes again belongs to another round of a loop.
      if (!seen.insert(run_.places.of(events_[line[0]]).location).second) break;
      for (const std::size_t i : own) {
        steps.insert(steps.end(), {i, *meanwhile(i, true)});
        if (after) steps.push_back(*meanwhile(i, false));
      }
      if (seen.size() == kLinesAtAPause) break;
    }
    if (locking && !steps.empty()) steps.push_back(*locking);
    return steps;
  }

  /// Marks a plain access that holds no lock, though one that it conflicts with holds one.
  void mark_missing_lock(const Line& steps) {
    for (const std::size_t bare : steps) {
      if (!events_[bare].is_plain() || !locks_held_at(run_, bare).empty()) continue;
      for (const std::size_t other : steps) {
        if (!conflict(events_[bare], events_[other])) continue;
        const std::vector<std::size_t> locks = locks_held_at(run_, other);
        if (locks.empty()) continue;
        run_.marks.try_emplace(bare, "without " + run_.names.location(events_[locks.back()]));
        return;
      }
    }
  }

  /// The latest come first, since those of a run that could not be shrunk are mostly idle.
  void explain_pauses() {
    constexpr std::size_t kMostLookedAt = 40;
    std::size_t looked_at = 0;
    // Of a very long run, the trace has only the start and the end.
    std::size_t end_from = events_.size() - 1;
    while (end_from != 0 && events_[end_from].number <= events_[end_from - 1].number + 1)
      --end_from;
    for (auto pause = pauses_.rbegin(); pause != pauses_.rend(); ++pause) {
      const bool has_room = found_.preemptions.size() < kMostPreemptions &&
                            found_.steps.size() < kMostSteps &&
                            (pause->resume >= end_from || found_.preemptions.empty());
      if (!pause->is_preemption) {
        // The new thread may have found something not yet set up.
        if (has_room && ++looked_at <= kMostLookedAt) explain_early_start(*pause);
      } else if (has_room) {
        found_.preemptions.insert(found_.preemptions.begin(), *pause);
        for (const bool after : {false, true}) {
          const Line steps = conflicts_beside(*pause, after);
          std::ranges::for_each(steps, [&](std::size_t i) { show(i); });
          mark_missing_lock(steps);
        }
      } else {
        ++found_.preemptions_left_out;
      }
    }
  }

  void explain_early_start(const Pause& pause) {
    const Line steps = conflicts_beside(pause, true);
    const bool is_news = std::ranges::any_of(
        steps, [&](std::size_t i) { return i < pause.resume && found_.steps.contains(i); });
    if (!is_news && pause.resume != events_.size()) return;
    if (pause.resume == events_.size())
      found_.preemptions.insert(found_.preemptions.begin(), pause);
    show(pause.last);
    std::ranges::for_each(steps, [&](std::size_t i) { show(i); });
  }

  TracedRun& run_;
  const std::vector<Event>& events_;
  std::unordered_map<std::uintptr_t, std::vector<std::size_t>> touches_;  // By 8-byte word.
  std::vector<Pause> pauses_ = pauses_in(events_, run_.state);
  Causes found_;
};

}  // namespace

Causes find_causes(TracedRun& run) { return CauseFinder(run).find(); }

}  // namespace linpoint::detail
