#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "harness/trace/story.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostSteps = 5;  // Unmarked, in one stretch of a call.
constexpr std::size_t kMostLines = 70;
constexpr const char* kAndSoOn = "... and so on";

std::string describe(Run& run, const Event& event) {
  constexpr const char* kVerbs[] = {"read",  "write", "load",     "store",   "update", "CAS",
                                    "fence", "lock",  "unlock",   "wait on", "notify", "yield",
                                    "CAS",   "lock",  "sleep on", "new",     "free"};
  static_assert(std::size(kVerbs) == Access::free + 1);
  Names& names = run.names;
  const std::string verb = kVerbs[event.kind];
  if (event.kind == Access::yield || event.kind == Access::fence) return kVerbs[event.kind];
  if (event.kind >= Access::allocate) return verb + " " + names.block(event.block);
  const std::string action = verb + " " + names.location(event.address);
  if (!event.has_value())
    return action + (event.kind == Access::failed_lock ? ": it is taken" : "");
  if (event.kind == Access::write || event.kind == Access::store)
    return action + " = " + names.value(event, event.after);
  const std::string before = names.value(event, event.before);
  if (event.kind == Access::failed_cas) return action + " fails: it is " + before;
  if (event.reads()) return action + " -> " + before;
  return fmt::format("{}: {} => {}", action, before, names.value(event, event.after));
}

/// A run of one thread's events within one call, or between calls.
struct Stretch {
  std::size_t begin;
  std::size_t end;
  Index id;
};

class Writer {
 public:
  explicit Writer(Run& run) : run_(run), events_(run.events) {
    for (std::size_t i = 0; i < events_.size(); ++i) {
      const Event& event = events_[i];
      const Index id = run.id_of(event);
      if (i == 0 || event.thread != events_[i - 1].thread || id != stretches_.back().id)
        stretches_.push_back({i, i, id});
      ++stretches_.back().end;
      if (id != kNone) spans_.try_emplace(id, Stretch{i, i, id}).first->second.end = i + 1;
      if (parallel(id) && event.address != 0 && event.kind < Access::allocate)
        touches_[event.address].push_back(i);
    }
  }

  Trace write() {
    for (const Stretch& stretch : stretches_) {
      if ((is_new(stretch) && lines_.size() < kMostLines) || marked(stretch)) {
        write(stretch);
      } else if (!lines_.empty() && lines_.back().text != kAndSoOn) {
        lines_.push_back({lines_.back().thread, kNone, true, kAndSoOn});
      }
    }
    return {run_.parallel_from, run_.closing_from, std::move(lines_)};
  }

 private:
  bool parallel(Index id) const { return id >= run_.parallel_from && id < run_.closing_from; }
  bool pending(Index id) const { return id != kNone && run_.history.ops[id].pending; }
  bool marked(const Stretch& stretch) const {
    return run_.marks.lower_bound(stretch.begin) != run_.marks.lower_bound(stretch.end);
  }

  /// False for a stretch that only goes round a loop that its call has been round before.
  bool is_new(const Stretch& stretch) {
    bool found =
        stretch.id == kNone || (spans_.at(stretch.id).end == stretch.end && !pending(stretch.id));
    for (std::size_t i = stretch.begin; i < stretch.end; ++i) {
      found |= ++laps_[{stretch.id, events_[i].stack[0], events_[i].address}] <=
               (pending(stretch.id) ? 1 : 3);
    }
    return found;
  }

  /// Whether `other` falls in a pause of the call that `own` belongs to, and conflicts with it:
  /// with something that call had done before, or with its first change afterwards.
  bool interferes(std::size_t own, std::size_t other) const {
    const Index id = run_.id_of(events_[own]);
    const Stretch& span = spans_.at(id);
    if (events_[own].thread == events_[other].thread || other < span.begin ||
        (other >= span.end && !pending(id)))
      return false;
    if (own < other) return events_[own].changes() || events_[other].changes();
    const auto acts = [&](const Event& e) {
      return run_.id_of(e) == id && (e.changes() || e.kind == Access::failed_cas);
    };
    return events_[other].writes() &&
           std::find_if(&events_[other], &events_[own] + 1, acts) == &events_[own];
  }

  bool contended(std::size_t i) const {
    const auto found = touches_.find(events_[i].address);
    if (found == touches_.end() || !std::ranges::binary_search(found->second, i)) return false;
    const auto rivals =
        std::span(found->second).first(std::min<std::size_t>(found->second.size(), 200));
    return std::ranges::any_of(rivals,
                               [&](std::size_t j) { return interferes(i, j) || interferes(j, i); });
  }

  void write(const Stretch& stretch) {
    const Index id = stretch.id;
    const int thread = events_[stretch.begin].thread;
    const bool starts = id == kNone || spans_.at(id).begin == stretch.begin;
    const bool ends = id == kNone || (spans_.at(id).end == stretch.end && !pending(id));
    const bool stops_here = stretch.end == events_.size() && pending(id);
    if (!parallel(id) && !marked(stretch) && !pending(id)) return;
    const std::string call = id == kNone
                                 ? "outside any operation"
                                 : fmt::format("#{} {}", id, run_.history.call_text(id, ends));
    lines_.push_back({thread, id, false, starts ? call : fmt::format("{}, resumed", call)});

    // A loop is shown once, and a resumed call with its first few changes.
    std::vector<std::size_t> shown;
    std::map<std::pair<const void*, std::uintptr_t>, int> visits;
    int changes_wanted = starts || marked(stretch) ? 0 : 3;
    for (std::size_t i = stretch.begin; i < stretch.end; ++i) {
      const Event& event = events_[i];
      const bool again = ++visits[{event.stack[0], event.address}] > 1;
      const bool at_switch =
          (i + 1 == stretch.end && !ends && !again) || (i == stretch.begin && !starts);
      const bool first_change =
          event.changes() && event.kind != Access::write && changes_wanted-- > 0;
      const bool in_final_loop = stops_here && visits[{event.stack[0], event.address}] == 4;
      if (run_.marks.contains(i) || at_switch || first_change || in_final_loop ||
          (!again && contended(i)))
        shown.push_back(i);
    }
    write_steps(shown, id, starts);
    if (stops_here && stretch.end - stretch.begin > 1000)
      lines_.push_back({thread, id, true, kAndSoOn});
  }

  /// Of a long list, keeps the steps nearest to the switch.
  void write_steps(const std::vector<std::size_t>& shown, Index id, bool keep_last) {
    bool skipping = false;
    for (std::size_t k = 0; k < shown.size(); ++k) {
      const Event& event = events_[shown[k]];
      const auto mark = run_.marks.find(shown[k]);
      const bool far =
          keep_last ? k + kMostSteps < shown.size() : k >= kMostSteps && k + 1 < shown.size();
      if (mark == run_.marks.end() && far) {
        if (!std::exchange(skipping, true)) lines_.push_back({event.thread, id, true, "..."});
        continue;
      }
      skipping = false;
      const Place& place = run_.places.of(event);
      lines_.push_back({event.thread, id, true, describe(run_, event), place.location, place.code,
                        mark == run_.marks.end() ? "" : mark->second});
    }
  }

  Run& run_;
  const std::vector<Event>& events_;
  std::vector<Stretch> stretches_;
  std::map<Index, Stretch> spans_;  // From each call's first event to its last.
  std::map<std::uintptr_t, std::vector<std::size_t>> touches_;  // In the parallel phase.
  std::map<std::tuple<Index, const void*, std::uintptr_t>, int> laps_;
  std::vector<TraceLine> lines_;
};

}  // namespace

Trace interleaving(Run& run) { return Writer(run).write(); }

}  // namespace linpoint::detail
