#include "harness/execution/weak/memory_model.hpp"

#include <utility>

namespace linpoint::detail {
namespace {

Range range_of(const Access& access) { return {access.at(), access.size}; }

}  // namespace

// ---- Choosing a store ----

[[gnu::always_inline]] inline bool MemoryModel::seq_cst_forbids_missing(int thread, StoreId store,
                                                                        bool seq_cst) {
  if (any_order_)
    return !order_.may_miss(seq_cst_actor(thread), seq_cst, locations_.store(store).in_order);
  // On x86 a seq_cst load is an ordinary one.
  return seq_cst && !total_store_order_ && is_visible(store, views_[kSeqCstView]);
}

/// Whether the thread is too late for anything older than this store.
[[gnu::always_inline]] inline bool MemoryModel::must_see(int thread, StoreId store, bool seq_cst,
                                                         bool only_loads) {
  if (locations_.store(store).previous == 0 || is_visible(store, view(thread)) ||
      seq_cst_forbids_missing(thread, store, seq_cst))
    return true;
  const ThreadState& own = state(thread);
  if (total_store_order_ && locations_.store(store).serial <= own.moment) return true;
  // Outside a call there is no invoke stamp to move.
  const std::size_t heard = !own.in_call ? responses_.size()
                            : only_loads ? own.responses_acquired
                                         : own.responses_heard;
  return heard != 0 && is_visible(store, real_time_[heard - 1]);
}

/// `successors_` has the options. Returns the one that is chosen, or 0.
[[gnu::always_inline]] inline StoreId MemoryModel::ask(ChoiceKind kind, const Access& access,
                                                       LocationId id, std::uint64_t options) {
  if (options == 1) return 0;
  asked_ = id;
  const auto offset = static_cast<std::uint32_t>(locations_[id].range.begin - access.at());
  return successors_[host_.choose(kind, access, offset, options)];
}

[[gnu::always_inline]] inline MemoryModel::Source MemoryModel::choose(int thread,
                                                                      const Access& access,
                                                                      LocationId id, bool seq_cst) {
  const StoreId newest = locations_[id].newest;
  std::uint64_t options = 1;
  for (StoreId store = newest; !must_see(thread, store, seq_cst, true);
       store = locations_.store(store).previous)
    successors_[options++] = store;
  // A stale plain read is the harm that a race does, so it is suppressed with the race.
  if (options == 1 || (access.kind == Access::read &&
                       (access.is_suppressed || locations_.store(newest).touch.suppressed)))
    return {id, 0};
  const Source source{id, ask(ChoiceKind::stale_read, access, id, options)};
  if (source.is_stale()) read_stale(thread, access, source);
  return source;
}

MemoryModel::Source MemoryModel::choose_source(int thread, const Access& access,
                                               const void* expected) {
  const LocationId id = prepare(access);
  if (id == 0 || total_store_order_) return {id, 0};
  const bool seq_cst = access.order == Order::seq_cst;
  const bool fails_seq_cst = access.failure_order == Order::seq_cst;
  std::uint64_t options = 1;
  bool may_write = true;
  bool may_fail = true;
  for (Source source{id, locations_[id].newest}; !must_see(thread, source.successor, false);
       source.successor = store_of(source)) {
    const Store& next = locations_.store(source.successor);
    const bool binds_seq_cst =
        (seq_cst || fails_seq_cst) && seq_cst_forbids_missing(thread, source.successor, true);
    may_write = may_write && !next.touch.plain && !(seq_cst && binds_seq_cst);
    may_fail = may_fail && !(fails_seq_cst && binds_seq_cst);
    const bool writes =
        expected == nullptr || std::memcmp(value_of(source), expected, access.size) == 0;
    // Two read-modify-writes never read the same store.
    if (writes ? may_write && !next.continues : may_fail) successors_[options++] = source.successor;
  }
  const Source source{id, ask(ChoiceKind::stale_read, access, id, options)};
  if (source.is_stale()) read_stale(thread, access, source);
  return source;
}

void MemoryModel::read_stale(int thread, const Access& access, Source source) {
  const Location& location = locations_[source.location];
  for (StoreId at = location.newest; at != store_of(source); at = locations_.store(at).previous)
    missed(thread, at);
  host_.on_anomaly({static_cast<std::uint32_t>(location.range.begin - access.at()),
                    location.range.size, locations_.store(store_of(source)).value,
                    Anomaly::stale_read, step_of(store_of(source)), step_of(source.successor)});
}

/// Moves the thread's invoke back to the first response by which the store had been seen.
void MemoryModel::missed(int thread, StoreId store) {
  std::int64_t& first = state(thread).first_missed_response;
  for (std::size_t i = responses_.size(); i-- > 0 && is_visible(store, real_time_[i]);)
    first = std::min(first, responses_[i]);
}

// ---- Reading and writing one location ----

/// Code that we cannot see may have written here, and may have synchronized in doing so.
[[gnu::always_inline]] inline void MemoryModel::check_contents(LocationId id, const Access& access,
                                                               bool reads) {
  const Location& location = locations_[id];
  const Contents found = location.contents();
  Store& known = locations_.store(location.newest);
  if (same(found, known.value)) return;
  if (known.touch.by_library && access.kind <= Access::write && !access.is_volatile) {
    known.value = found;  // The call wrote after we had looked.
    return;
  }
  locations_.collapse(id);
  if (reads) host_.on_unseen_write(access);
}

[[gnu::always_inline]] inline void MemoryModel::mark_seq_cst(StoreId store) {
  Time& mark = locations_.seen(store)[kSeqCstColumn];
  mark = std::min(mark, ++views_[kSeqCstView][kSeqCstColumn].visible);
}

[[gnu::always_inline]] inline void MemoryModel::observe(int thread, StoreId store, Order order,
                                                        Time time) {
  Time& seen = locations_.seen(store)[column_of(thread)];
  seen = std::min(seen, time);
  if (order == Order::seq_cst) mark_seq_cst(store);
  views::join(acquires(order) ? view(thread) : unacquired(thread), locations_.released(store),
              width_);
  const Store& read = locations_.store(store);
  ThreadState& own = state(thread);
  // On real processors, such a step keeps later loads behind earlier ones.
  if (order >= Order::acq_rel) own.responses_acquired = own.responses_heard;
  if (read.thread == thread) return;
  own.moment = std::max<std::uint32_t>(own.moment, read.serial);
  own.responses_heard = std::max(own.responses_heard, read.responses);
  if (acquires(order)) own.responses_acquired = std::max(own.responses_acquired, read.responses);
}

[[gnu::always_inline]] inline void MemoryModel::read_location(Actor actor, const Access& access,
                                                              Source source, Order order,
                                                              bool plain) {
  const Touch touch = touch_of(actor, access, tick(actor.thread), plain);
  if (any_order_)
    add_to_order(actor.thread, touch.time, source.location, order == Order::seq_cst, false,
                 source.successor);
  observe(actor.thread, store_of(source), as_compiled(order, plain), touch.time);
  if (races_.wanted()) check_read(actor, touch, source.location);
  if (any_order_ && order_.is_full()) use_running_order();
}

/// `continued` is the store that a read-modify-write has read, whose release sequence it joins, or
/// 0. The new store goes before `successor`, or last if that is 0.
[[gnu::always_inline]] inline void MemoryModel::add_store(Actor actor, const Access& access,
                                                          LocationId id, const Contents& value,
                                                          Order order, bool plain,
                                                          StoreId continued, StoreId successor) {
  const int thread = actor.thread;
  const Touch touch = touch_of(actor, access, tick(thread), plain);
  const bool continues = continued != 0;
  order = as_compiled(order, plain);
  const SeqCstOrder::AccessId in_order =
      any_order_ ? add_to_order(thread, touch.time, id, order == Order::seq_cst, true, successor)
                 : 0;
  if (continues) observe(thread, continued, order, touch.time);
  if (races_.wanted()) check_write(actor, touch, id, value);

  const StoreId added = locations_.append(id);
  Store& store = locations_.store(added);
  store.value = value;
  store.touch = touch;
  store.thread = static_cast<std::int16_t>(thread);
  store.in_order = in_order;
  store.continues = continues;
  store.serial = locations_.next_serial();
  if (continues || order == Order::seq_cst) come_to_the_present(thread);
  store.responses = std::max(state(thread).responses_heard, state(thread).responses_before_call);
  locations_.seen(added)[column_of(thread)] = touch.time;
  if (order == Order::seq_cst) mark_seq_cst(added);
  Known* const released = locations_.released(added);
  views::copy(released, releases(order) ? view(thread) : fenced(thread), width_);
  if (continues) views::join(released, locations_.released(continued), width_);
  if (any_order_ && order_.is_full()) use_running_order();
  if (successor == 0) return;
  has_reordered_stores_ = true;
  locations_.move_newest_behind(id, successor);
  host_.on_anomaly({0, access.size, value, Anomaly::overwritten_store, {}, step_of(successor)});
}

// ---- Atomic accesses ----
//
// One that does not fit a granule is done under a lock by the compiler's library. Here it acquires,
// releases and fences, and has no location.

void MemoryModel::load(Actor actor, const Access& access, void* out, bool newest) {
  const LocationId id = prepare(access);
  if (id == 0) {
    std::memcpy(out, access.data(), access.size);
    return stored(actor, access, id);
  }
  if (newest) come_to_the_present(actor.thread);  // A CAS that fails is still a locked instruction.
  const Source source =
      newest ? Source{id, 0} : choose(actor.thread, access, id, access.order == Order::seq_cst);
  copy_small(out, value_of(source), access.size);
  read_location(actor, access, source, access.order, false);
  if (!is_future_read(actor, access)) return;
  copy_small(out, future_read_->value.data(), access.size);
  host_.on_anomaly({0, access.size, future_read_->value, Anomaly::future_read});
}

void MemoryModel::load_stale(Actor actor, const Access& access, Source source, void* out) {
  std::memcpy(out, value_of(source), access.size);
  read_location(actor, access, source, access.order, false);
}

void MemoryModel::update_stale(Actor actor, const Access& access, Source source,
                               const void* value) {
  add_store(actor, access, source.location, contents_of(value, access.size), access.order, false,
            store_of(source), source.successor);
}

LocationId MemoryModel::prepare(const Access& access) {
  if (!Locations::fits_a_granule(range_of(access))) return 0;
  const LocationId id = locations_.whole(range_of(access));
  check_contents(id, access, access.kind != Access::store);
  return id;
}

bool MemoryModel::store_behind_others(Actor actor, const Access& access, LocationId location,
                                      const void* value) {
  if (total_store_order_) return false;
  // The stores that this one could come just before. None may part a read-modify-write from what it
  // read.
  std::uint64_t options = 1;
  for (StoreId at = locations_[location].newest;
       !must_see(actor.thread, at, access.order == Order::seq_cst) &&
       !locations_.store(at).touch.plain;
       at = locations_.store(at).previous) {
    if (!locations_.store(at).continues) successors_[options++] = at;
  }
  const StoreId place = ask(ChoiceKind::overwritten_store, access, location, options);
  if (place == 0) return false;
  for (StoreId at = locations_[location].newest; at != locations_.store(place).previous;
       at = locations_.store(at).previous)
    missed(actor.thread, at);
  add_store(actor, access, location, contents_of(value, access.size), access.order, false, 0,
            place);
  return true;
}

void MemoryModel::stored(Actor actor, const Access& access, LocationId location) {
  if (location != 0)
    return add_store(actor, access, location, locations_[location].contents(), access.order, false,
                     access.kind != Access::store ? locations_[location].newest : 0);
  for (const LocationId id : locations_.overlapping(range_of(access))) locations_.erase(id);
  acquire(actor.thread, access.at());
  fence(actor.thread, Order::seq_cst);
  release(actor.thread, access.at());
}

// ---- Plain accesses ----
//
// They count as relaxed ones, and so synchronize through fences: a sequence lock over plain words
// relies on that.

template <class Visit>
[[gnu::always_inline]] inline void MemoryModel::for_each_location(const Access& access,
                                                                  Visit visit) {
  const Range range = range_of(access);
  if (range.size <= kLongestShortAccess) return locations_.for_each_part(range, visit);
  for (const LocationId id : std::vector(locations_.overlapping(range)))
    locations_.for_each_part(locations_[id].range.within(range), visit);
}

void MemoryModel::show(Range range, const Contents& value) {
  patches_.push_back({range, value, contents_of(range.data(), range.size)});
  std::memcpy(range.data(), value.data(), range.size);
  unsettled_ = true;
}

void MemoryModel::read(Actor actor, const Access& access, Trust trust) {
  const bool trusted = trust != Trust::none;
  const ThreadState& own = state(actor.thread);
  if (own.last_write_step + 1 == actor.step && own.last_write.size == access.size) {
    for_each_location(own.last_write, [&](LocationId id) { check_contents(id, access, false); });
    plain_write_ = {
        {actor.thread, own.last_write_step}, own.last_write, own.last_write_trust, true};
    unsettled_ = true;
  }
  const auto visit = [&](LocationId id) {
    check_contents(id, access, true);
    const Source source = trusted ? Source{id, 0} : choose(actor.thread, access, id, false);
    if (source.is_stale()) show(locations_[id].range, locations_.store(store_of(source)).value);
    read_location(actor, access, source, trust == Trust::orders ? Order::acquire : Order::relaxed,
                  !trusted);
  };
  if (access.size > kLongestShortAccess) add_span(actor, access, trust);
  for_each_location(access, visit);

  if (const auto& future = future_read_; is_future_read(actor, access)) {
    show({access.at() + future->offset, future->size}, future->value);
    host_.on_anomaly({future->offset, future->size, future->value, Anomaly::future_read});
  }
}

void MemoryModel::write(Actor actor, const Access& access, Trust trust) {
  ThreadState& own = state(actor.thread);
  if (access.size > kLongestShortAccess) add_span(actor, access, trust);
  for_each_location(access, [&](LocationId id) { check_contents(id, access, false); });
  own.last_write = access;
  own.last_write_step = actor.step;
  own.last_write_trust = trust;
  plain_write_ = {actor, access, trust, false};
  unsettled_ = true;
}

void MemoryModel::settle_plain() {
  unsettled_ = false;
  for (; !patches_.empty(); patches_.pop_back()) {
    const auto& [range, shown, real] = patches_.back();
    if (contents_of(range.data(), range.size) == shown)
      std::memcpy(range.data(), real.data(), range.size);
  }
  if (!plain_write_) return;
  const PlainWrite write = *std::exchange(plain_write_, std::nullopt);
  for_each_location(write.access, [&](LocationId id) {
    if (write.only_if_changed &&
        same(locations_[id].contents(), locations_.store(locations_[id].newest).value))
      return;
    add_store(write.actor, write.access, id, locations_[id].contents(),
              write.trust == Trust::orders ? Order::release : Order::relaxed,
              write.trust == Trust::none, 0);
  });
}

void MemoryModel::free(Actor actor, const Access& access) {
  const Range block = range_of(access);
  const Touch free = touch_of(actor, access, 0, true);
  if (!spans_.empty()) {
    expose_races(actor.thread, block, true);
    drop_spans(block);
  }
  for (const LocationId id : locations_.overlapping(block)) {
    if (races_.wanted()) check_free(actor, free, id);
    locations_.erase(id);
  }
  state(actor.thread).last_write = {};
}

void MemoryModel::forget(Range range) {
  drop_spans(range);
  for (const LocationId id : locations_.overlapping(range)) locations_.erase(id);
  for (int thread = 0; thread < threads_; ++thread) {
    if (range.holds(state(thread).last_write.at())) state(thread).last_write = {};
  }
}

}  // namespace linpoint::detail
