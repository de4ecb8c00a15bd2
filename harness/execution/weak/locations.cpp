#include "harness/execution/weak/locations.hpp"

#include <utility>

namespace linpoint::detail {

void Locations::restart(std::size_t width) {
  if (++run_ == 0) {
    std::ranges::fill(slots_, Slot{});
    run_ = 1;
  }
  used_slots_ = serial_ = 0;
  past_ = nullptr;
  if (std::exchange(width_, width) != width) room_ = 0;
  location_count_ = store_count_ = 1;
  free_location_ = free_store_ = 0;
  released_.restart(width);
  seen_.restart(width);
  reads_.restart(width);
}

void Locations::widen(std::size_t width) {
  width_ = width;
  room_ = 0;
  released_.widen(store_count_, width, {});
  seen_.widen(store_count_, width, kUnseen);
  reads_.widen(location_count_, width, {});
}

std::uint32_t& Locations::entry(std::uintptr_t key) {
  if (2 * used_slots_ > slots_.size()) {
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (old.run == run_) slot_for(old.key) = old;
    }
  }
  Slot& slot = slot_for(key);
  if (slot.run != run_) {
    slot = {key, 0, run_};
    ++used_slots_;
  }
  return slot.first;
}

void Locations::make_room() {
  room_ = 2 * std::size_t{std::max(location_count_, store_count_)};
  locations_.resize(std::max(locations_.size(), room_));
  stores_.resize(std::max(stores_.size(), room_));
  released_.ensure(room_);
  seen_.ensure(room_);
  reads_.ensure(room_);
}

void Locations::free_stores(StoreId first) {
  while (first != 0) {
    const StoreId next = std::exchange(stores_[first].previous, free_store_);
    free_store_ = std::exchange(first, next);
  }
}

StoreId Locations::object(std::uintptr_t address) {
  std::uint32_t& id = entry(~address);  // No granule has such a number.
  if (id == 0) {
    id = new_store();
    released_.clear(id);
  }
  return id;
}

void Locations::forget_oldest_store(LocationId id) {
  StoreId last = locations_[id].newest;
  for (std::uint32_t kept = 1; kept < kMostStores; ++kept) last = stores_[last].previous;
  free_stores(std::exchange(stores_[last].previous, 0));
  locations_[id].stores = kMostStores;
}

void Locations::move_newest_behind(LocationId id, StoreId later) {
  const StoreId moved = locations_[id].newest;
  locations_[id].newest = stores_[moved].previous;
  stores_[moved].previous = std::exchange(stores_[later].previous, moved);
}

void Locations::collapse(LocationId id) {
  Location& location = locations_[id];
  Store& newest = stores_[location.newest];
  free_stores(newest.previous);
  newest = {.value = location.contents(), .touch = {}, .responses = newest.responses};
  newest.serial = next_serial();
  location.stores = 1;
  reads_.clear(id);
}

/// A location with no store yet.
LocationId Locations::link(Range range) {
  LocationId id = free_location_;
  if (id != 0) {
    free_location_ = locations_[id].next;
  } else {
    id = location_count_++;
    if (id >= room_) make_room();
  }
  Location& location = locations_[id];
  location.range.begin = range.begin;
  location.range.size = range.size;
  location.next = std::exchange(entry(range.begin / kGranule), id);
  location.newest = location.stores = 0;
  guesses_[range.begin / 4 % guesses_.size()] = id;
  reads_.clear(id);
  return id;
}

void Locations::erase(LocationId id) {
  Location& location = locations_[id];
  LocationId* link = &entry(location.range.begin / kGranule);
  while (*link != id) link = &locations_[*link].next;
  *link = location.next;
  free_stores(location.newest);
  location = {.range = {}, .next = std::exchange(free_location_, id)};
}

/// The parts of a split location are read one by one. If either could go back behind an atomic
/// store to the whole, that store would seem torn.
void Locations::forget_before_atomic_store(LocationId id) {
  Location& location = locations_[id];
  StoreId last = location.newest;
  for (location.stores = 1; stores_[last].touch.plain && stores_[last].previous != 0;
       ++location.stores)
    last = stores_[last].previous;
  free_stores(std::exchange(stores_[last].previous, 0));
}

/// Returns the part from `at` on.
LocationId Locations::split(LocationId id, std::uintptr_t at) {
  forget_before_atomic_store(id);
  const Range range = locations_[id].range;
  const std::size_t offset = at - range.begin;
  const LocationId upper = link({at, range.size - offset});
  locations_[id].range.size = offset;
  locations_[upper].stores = locations_[id].stores;
  reads_.copy(upper, id);
  StoreId later = 0;
  for (StoreId from = locations_[id].newest; from != 0; from = stores_[from].previous) {
    const StoreId copy = new_store();
    (later == 0 ? locations_[upper].newest : stores_[later].previous) = copy;
    later = copy;
    const Contents value = stores_[from].value;
    stores_[copy] = stores_[from];
    stores_[copy].previous = 0;
    stores_[copy].value =
        contents_of(reinterpret_cast<const char*>(value.data()) + offset, range.size - offset);
    stores_[from].value = contents_of(value.data(), offset);
    released_.copy(copy, from);
    seen_.copy(copy, from);
  }
  return upper;
}

/// The location that starts at `at`, and ends by `end`. A new one ends by a multiple of `unit`.
LocationId Locations::part_at(std::uintptr_t at, std::uintptr_t end, std::size_t unit) {
  std::uintptr_t free_until = std::min(end, round_up(at + 1, unit));
  for (LocationId id = first_in(at / kGranule); id != 0; id = locations_[id].next) {
    const Range range = locations_[id].range;
    if (range.begin > at) free_until = std::min(free_until, range.begin);
    if (!range.holds(at)) continue;
    if (range.begin < at) id = split(id, at);
    if (range.end() > end) split(id, end);
    return id;
  }
  if (past_ != nullptr) free_until = past_->end_of_like_bytes(at, free_until);
  const Range range{at, free_until - at};
  const Contents value = contents_of(range.data(), range.size);  // A wild pointer crashes here.
  const LocationId id = link(range);
  const StoreId first = append(id);
  stores_[first].set_initial(value);
  released_.clear(first);
  if (past_ != nullptr) past_->fill_in(id);
  return id;
}

LocationId Locations::merge(Range range) {
  const LocationId id = part_at(range.begin, range.end(), kGranule);
  while (locations_[id].range.size < range.size) {
    const LocationId other = part_at(locations_[id].range.end(), range.end(), kGranule);
    const StoreId kept = locations_[id].newest;
    const StoreId dropped = locations_[other].newest;
    views::join(released_[kept], released_[dropped], width_);
    stores_[kept].responses = std::max(stores_[kept].responses, stores_[dropped].responses);
    locations_[id].range.size += locations_[other].range.size;
    erase(other);
    collapse(id);
  }
  return id;
}

const std::vector<LocationId>& Locations::overlapping(Range range) {
  found_.clear();
  const auto note = [&](LocationId id) {
    const Range own = locations_[id].range;
    if (own.begin < range.end() && range.begin < own.end()) found_.push_back(id);
  };
  if (range.size / kGranule > location_count_) {
    for (LocationId id = 1; id < location_count_; ++id) note(id);
    return found_;
  }
  for (std::uintptr_t granule = range.begin / kGranule; granule * kGranule < range.end();
       ++granule) {
    for (LocationId id = first_in(granule); id != 0; id = locations_[id].next) note(id);
  }
  return found_;
}

}  // namespace linpoint::detail
