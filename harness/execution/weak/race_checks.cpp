// The part of the memory model that notices races. Each check compares a new access with the
// location's newest store, and with each thread's latest read.
#include "harness/execution/weak/memory_model.hpp"

namespace linpoint::detail {
namespace {

Race::Side side_of(int thread, const Touch& touch) {
  return {thread, touch.step, touch.pc, touch.suppressed != 0};
}

}  // namespace

void MemoryModel::check_read(Actor actor, const Touch& read, LocationId id) {
  locations_.reads(id)[column_of(actor.thread)] = read;
  const Store& store = locations_.store(locations_[id].newest);
  if (!(read.plain || store.touch.plain) || store.thread == Store::kNobody ||
      happens_before(store.thread, store.touch.time, actor.thread))
    return;
  races_.add({Race::write_then_read, side_of(store.thread, store.touch),
              side_of(actor.thread, read), locations_[id].range},
             false);
}

void MemoryModel::check_write(Actor actor, const Touch& write, LocationId id,
                              const Contents& value) {
  const Location& location = locations_[id];
  const Store& store = locations_.store(location.newest);
  const Race::Side own = side_of(actor.thread, write);
  if ((write.plain || store.touch.plain) && store.thread != Store::kNobody &&
      !happens_before(store.thread, store.touch.time, actor.thread)) {
    // An atomic store that this thread has seen can no longer land on top of this write.
    const bool done = !store.touch.plain && is_visible(location.newest, view(actor.thread));
    races_.add({Race::two_writes, side_of(store.thread, store.touch), own, location.range},
               !done && !same(value, store.value));
  }
  Touch* const reads = locations_.reads(id);
  for (int thread = 0; thread < threads_; ++thread) {
    const Touch& read = reads[column_of(thread)];
    const bool atomic = !write.plain && !read.plain;
    const bool from_future =
        future_read_ && future_read_->thread == thread && future_read_->step == read.step;
    if ((atomic && !from_future && !races_.tries_load_buffering()) ||
        happens_before(thread, read.time, actor.thread))
      continue;
    const Race race{atomic ? Race::load_then_store : Race::read_then_write, side_of(thread, read),
                    own, location.range, value};
    if (from_future && future_read_->value == value) races_.fulfil(race);
    if (!atomic) {
      races_.add(race, false, read.plain && !same(value, store.value));
    } else if (!from_future && !same(value, store.value)) {
      races_.add_load_then_store(race);
    }
  }
  // Whoever is ordered after this store is ordered after the atomic read that led to it.
  if (!reads[column_of(actor.thread)].plain) reads[column_of(actor.thread)] = {};
}

void MemoryModel::check_free(Actor actor, const Touch& free, LocationId id) {
  const Location& location = locations_[id];
  const auto check = [&](int thread, const Touch& touch) {
    if (thread != Store::kNobody && !happens_before(thread, touch.time, actor.thread))
      races_.add(
          {Race::with_free, side_of(thread, touch), side_of(actor.thread, free), location.range},
          true);
  };
  // An atomic store that this thread has seen is over, as when a count drops after a release fence.
  bool seen = false;
  for (StoreId at = location.newest; at != 0; at = locations_.store(at).previous) {
    const Store& store = locations_.store(at);
    seen = seen || is_visible(at, view(actor.thread));
    if (store.touch.plain || !seen) check(store.thread, store.touch);
  }
  for (int thread = 0; thread < threads_; ++thread)
    check(thread, locations_.reads(id)[column_of(thread)]);
}

}  // namespace linpoint::detail
