#include "harness/execution/weak/seq_cst_order.hpp"

#include "harness/execution/weak/locations.hpp"

namespace linpoint::detail {

void SeqCstOrder::restart() {
  events_.clear();
  accesses_.resize(1);
  newest_ = {};
  latest_.clear();
  fences_.clear();
  fence_views_.clear();
  pinned_ = {};
  returned_.clear();
}

int& SeqCstOrder::latest_of(int thread) {
  while (std::ssize(latest_) <= thread) latest_.push_back(kNone);
  return latest_[static_cast<std::size_t>(thread)];
}

// ---- What precedes an access ----

SeqCstOrder::Events SeqCstOrder::latest_in(const Known* view, int threads, bool only_fences) const {
  Events found;
  for (int thread = 0; thread < std::min(threads, static_cast<int>(latest_.size())); ++thread) {
    int event = latest_[static_cast<std::size_t>(thread)];
    while (event != kNone) {
      const Event& own = events_[static_cast<std::size_t>(event)];
      if (own.time <= view[column_of(thread)].happened && (own.is_fence || !only_fences)) break;
      event = own.previous;
    }
    found.add(event);
  }
  return found;
}

/// Another thread's event strongly happens before this one only if some later step of that thread
/// happens before it too. RC11 also puts it after any fence that happens before it.
[[gnu::always_inline]] inline SeqCstOrder::Events SeqCstOrder::predecessors(
    const Actor& actor) const {
  Events found;
  for (int thread = 0; thread < std::ssize(latest_); ++thread) {
    const Time bound = thread == actor.thread ? INT32_MAX : actor.view[column_of(thread)].happened;
    int event = latest_[static_cast<std::size_t>(thread)];
    while (event != kNone && events_[static_cast<std::size_t>(event)].time >= bound)
      event = events_[static_cast<std::size_t>(event)].previous;
    found.add(event);
  }
  found |= fences_before(actor);
  found |= pinned_;
  if (actor.responses != 0) found |= returned_[actor.responses - 1];
  return found;
}

[[gnu::always_inline]] inline SeqCstOrder::Events SeqCstOrder::fences_before(
    const Actor& actor) const {
  return fences_.empty() ? Events() : latest_in(actor.view, actor.threads, true);
}

SeqCstOrder::Events SeqCstOrder::closed(const Events& events) const {
  Events all;
  events.for_each([&](std::size_t event) { all |= events_[event].up_to; });
  return all;
}

/// The sources of all that is coherence-ordered before an access that comes just after `newest`.
[[gnu::always_inline]] inline SeqCstOrder::Events SeqCstOrder::sources_before(AccessId newest,
                                                                              Range range,
                                                                              bool writes) const {
  Events found;
  for (AccessId id = newest; id != 0; id = accesses_[id].older) {
    const Access& earlier = accesses_[id];
    if (!earlier.range.overlaps(range)) continue;
    writes |= earlier.writes;  // Two reads of one store have no order.
    if (writes) found |= earlier.sources;
    if (earlier.writes && earlier.event != kNone && earlier.range.covers(range)) break;
  }
  return found;
}

// ---- What follows an access that misses a store ----

SeqCstOrder::Events SeqCstOrder::targets_from(AccessId store) const {
  Events found;
  for (AccessId id = store; id != 0; id = accesses_[id].newer) {
    const Access& later = accesses_[id];
    if (!later.range.overlaps(accesses_[store].range)) continue;
    found.add(later.event);
    for (const Fence& fence : fences_) {
      if (later.thread < fence.threads &&
          later.time <= fence_views_[fence.view + static_cast<std::size_t>(later.thread)])
        found.add(fence.event);
    }
  }
  return found;
}

bool SeqCstOrder::may_miss(const Actor& actor, bool seq_cst, AccessId store) const {
  if (!seq_cst && fences_.empty()) return true;
  return !closed(seq_cst ? predecessors(actor) : fences_before(actor)).meets(targets_from(store));
}

// ---- Adding ----

[[gnu::always_inline]] inline int SeqCstOrder::add_event(int thread, Time time, Events before,
                                                         bool is_fence) {
  const auto event = static_cast<int>(events_.size());
  Events up_to = closed(before);
  up_to.add(event);
  Event& added = events_.emplace_back();
  added.up_to = up_to;
  added.thread = thread;
  added.time = time;
  added.previous = std::exchange(latest_of(thread), event);
  added.is_fence = is_fence;
  return event;
}

SeqCstOrder::AccessId SeqCstOrder::add_access(const Actor& actor, Time time, Range range,
                                              bool seq_cst, bool writes, AccessId missed) {
  const auto id = static_cast<AccessId>(accesses_.size());
  Access& access = accesses_.emplace_back();
  const AccessId older = std::exchange(
      missed != 0 ? accesses_[missed].older : newest_[range.begin / Locations::kGranule % kChains],
      id);
  accesses_[older].newer = id;
  Events sources = fences_before(actor);
  int event = kNone;
  if (seq_cst) {
    Events before = predecessors(actor);
    before |= sources_before(older, range, writes);
    event = add_event(actor.thread, time, before, false);
    sources.add(event);
  }
  access.range = range;
  access.sources = sources;
  access.thread = actor.thread;
  access.time = time;
  access.event = event;
  access.writes = writes;
  access.older = older;
  access.newer = missed;
  if (missed == 0) return id;
  const Events targets = targets_from(missed);
  const Events before = closed(access.sources);
  for (Event& later : events_) {
    if (later.up_to.meets(targets)) later.up_to |= before;
  }
  return id;
}

void SeqCstOrder::add_fence(const Actor& actor, Time time) {
  Events before = predecessors(actor);
  for (const AccessId newest : newest_) {
    Range done;
    for (AccessId id = newest; id != 0; id = accesses_[id].older) {
      const Access& seen = accesses_[id];
      if (done.covers(seen.range) || seen.time > actor.view[column_of(seen.thread)].visible)
        continue;
      before |= sources_before(seen.older, seen.range, seen.writes);
      done = seen.range;
    }
  }
  fences_.push_back(
      {add_event(actor.thread, time, before, true), fence_views_.size(), actor.threads});
  for (int thread = 0; thread < actor.threads; ++thread)
    fence_views_.push_back(actor.view[column_of(thread)].visible);
}

void SeqCstOrder::add_response(const Known* view, int threads) {
  Events all = latest_in(view, threads, false);
  if (!returned_.empty()) all |= returned_.back();
  returned_.push_back(all);
}

}  // namespace linpoint::detail
