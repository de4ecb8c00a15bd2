// What the memory model remembers of each location: its latest stores, and who last read it.
//
// Locations never overlap, and none crosses a 16-byte granule. They take their shape from the
// accesses. An access to part of a location splits it, and both parts keep its history back to its
// newest atomic store. An atomic access to several locations merges them, and only their newest
// values are kept.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "harness/execution/range.hpp"
#include "harness/execution/weak/views.hpp"

namespace linpoint::detail {

/// The contents of a location, padded with zeros.
using Contents = std::array<std::uint64_t, 2>;

/// Like memcpy. The common sizes are constants here, so the compiler needs no call for them.
[[gnu::always_inline]] inline void copy_small(void* to, const void* from, std::size_t size) {
  if (size == 8) {
    std::memcpy(to, from, 8);
  } else if (size == 16) {
    std::memcpy(to, from, 16);
  } else if (size == 4) {
    std::memcpy(to, from, 4);
  } else {
    std::memcpy(to, from, size);
  }
}

/// Reads word by word, so that the result stays in registers. Copying to a buffer and loading from
/// there would defeat the processor's store forwarding.
[[gnu::always_inline]] inline Contents contents_of(const void* data, std::size_t size) {
  const auto word = [data]<class Word>(Word value, std::size_t offset) -> std::uint64_t {
    std::memcpy(&value, static_cast<const char*>(data) + offset, sizeof value);
    return value;
  };
  if (size == 8) return {word(std::uint64_t{}, 0), 0};
  if (size == 16) return {word(std::uint64_t{}, 0), word(std::uint64_t{}, 8)};
  if (size == 4) return {word(std::uint32_t{}, 0), 0};
  Contents contents{};
  std::memcpy(contents.data(), data, size);
  return contents;
}

inline bool same(const Contents& a, const Contents& b) { return a[0] == b[0] && a[1] == b[1]; }

/// When and where an access was made. The thread is known from where the `Touch` is kept.
struct Touch {
  const void* pc = nullptr;
  Time time = 0;  // 0 if there was none.
  std::uint32_t step : 29 = 0;
  std::uint32_t plain : 1 = 0;
  std::uint32_t suppressed : 1 = 0;
  std::uint32_t by_library : 1 = 0;
};

using LocationId = std::uint32_t;  // These count from 1, and 0 is none.
using StoreId = std::uint32_t;

struct Store {
  static constexpr int kNobody = -1;  // The location held the value when we first looked.

  Contents value{};
  Touch touch;
  std::int16_t thread = kNobody;
  std::uint16_t in_order = 0;  // See `SeqCstOrder::AccessId`.
  StoreId previous = 0;
  bool continues = false;    // It is a read-modify-write of the previous one.
  std::uint32_t serial = 0;  // Its place among the stores to all locations.
  /// A thread that reads this store must see what the first `responses` calls to return did.
  std::uint32_t responses = 0;

  /// Sets the fields one by one. Building a whole `Store` and copying it would defeat the
  /// processor's store forwarding.
  void set_initial(const Contents& found) {
    value = found;
    touch = {};
    thread = kNobody;
    in_order = 0;
    continues = false;
    serial = responses = 0;
  }
};

struct Location {
  Range range;
  LocationId next = 0;  // In the same granule.
  StoreId newest = 0;
  std::uint32_t stores = 0;

  Contents contents() const { return contents_of(range.data(), range.size); }
};

class Locations {
 public:
  static constexpr std::size_t kGranule = 16;
  static constexpr Time kUnseen = INT32_MAX;
  /// Older stores are forgotten, so that a long run takes no more memory than a short one.
  static constexpr std::uint32_t kMostStores = 8;

  /// A source of history for bytes that have no location yet. See spans.cpp.
  class Past {
   public:
    /// Where the bytes from `at` on stop having the same history, or `end`.
    virtual std::uintptr_t end_of_like_bytes(std::uintptr_t at, std::uintptr_t end) const = 0;
    /// Gives a new location that history.
    virtual void fill_in(LocationId id) = 0;

   protected:
    ~Past() = default;
  };

  void restart(std::size_t width);
  /// New locations take their history from `past`, until the next `restart`.
  void set_past(Past* past) { past_ = past; }
  void widen(std::size_t width);

  Location& operator[](LocationId id) { return locations_[id]; }
  const Location& operator[](LocationId id) const { return locations_[id]; }
  Store& store(StoreId id) { return stores_[id]; }
  const Store& store(StoreId id) const { return stores_[id]; }
  /// The view that a thread gains by acquiring this store.
  Known* released(StoreId id) { return released_[id]; }
  /// When each thread first wrote or read this store, indexed by `column_of`.
  Time* seen(StoreId id) { return seen_[id]; }
  /// Each thread's latest read of this location, indexed by `column_of`.
  Touch* reads(LocationId id) { return reads_[id]; }

  static bool fits_a_granule(Range range) {
    return range.begin % kGranule + range.size <= kGranule;
  }
  /// The one location for an atomic access, which must fit a granule.
  LocationId whole(Range range) {
    const LocationId id = exactly(range);
    return id != 0 ? id : merge(range);
  }
  /// Calls `visit` with each location of a plain access, making them where there are none.
  template <class Visit>
  void for_each_part(Range range, Visit visit) {
    if (const LocationId id = exactly(range)) return visit(id);
    for (std::uintptr_t at = range.begin; at < range.end();) {
      const LocationId id = part_at(at, range.end(), sizeof(std::uint64_t));
      at = locations_[id].range.end();
      visit(id);
    }
  }
  /// The locations that overlap a range of any size. The list is good until the next call.
  const std::vector<LocationId>& overlapping(Range range);
  void erase(LocationId id);

  /// A dummy store for a lock or a like object. Only its released view is used.
  StoreId object(std::uintptr_t address);

  /// The serial number of the latest store.
  std::uint32_t serial() const { return serial_; }
  std::uint32_t next_serial() { return ++serial_; }

  /// Adds a newest store, which nobody has seen. The caller must set its released view, and all of
  /// its fields but `previous`.
  StoreId append(LocationId id) {
    const StoreId added = new_store();
    Location& location = locations_[id];
    stores_[added].previous = std::exchange(location.newest, added);
    if (++location.stores > kMostStores) forget_oldest_store(id);
    return added;
  }
  /// Makes the newest store the one before `later`.
  void move_newest_behind(LocationId id, StoreId later);
  /// Leaves one store, which everybody sees, with the value that is in memory now.
  void collapse(LocationId id);

 private:
  struct Slot {
    std::uintptr_t key = 0;
    std::uint32_t first = 0;
    std::uint32_t run = 0;  // The slot is free unless this is the present run.
  };

  Slot& slot_for(std::uintptr_t key) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t i = key * 0x9e3779b97f4a7c15 >> 40 & mask;
    while (slots_[i].run == run_ && slots_[i].key != key) i = (i + 1) & mask;
    return slots_[i];
  }
  LocationId first_in(std::uintptr_t granule) {
    const Slot& slot = slot_for(granule);
    return slot.run == run_ ? slot.first : 0;
  }
  LocationId exactly(Range range) {
    const auto is_it = [&](LocationId id) {
      return locations_[id].range.begin == range.begin && locations_[id].range.size == range.size;
    };
    LocationId& guess = guesses_[range.begin / 4 % guesses_.size()];
    if (guess < location_count_ && is_it(guess)) return guess;
    LocationId id = first_in(range.begin / kGranule);
    while (id != 0 && !is_it(id)) id = locations_[id].next;
    return guess = id;
  }

  std::uint32_t& entry(std::uintptr_t key);
  LocationId part_at(std::uintptr_t at, std::uintptr_t end, std::size_t unit);
  LocationId link(Range range);
  void forget_before_atomic_store(LocationId id);
  LocationId split(LocationId id, std::uintptr_t at);
  LocationId merge(Range range);
  void make_room();
  /// Allocates a store. The caller must set its fields and its released view, which hold old data.
  StoreId new_store() {
    StoreId id = free_store_;
    if (id != 0) {
      free_store_ = stores_[id].previous;
    } else {
      id = store_count_++;
      if (id >= room_) make_room();
    }
    seen_.fill(id, kUnseen);
    return id;
  }
  void forget_oldest_store(LocationId id);
  void free_stores(StoreId first);

  std::vector<Slot> slots_ = std::vector<Slot>(256);
  std::size_t used_slots_ = 0;
  std::uint32_t run_ = 0;
  std::uint32_t serial_ = 0;
  std::size_t width_ = 0;
  Past* past_ = nullptr;

  /// A cache from an address to the location that was last found there. Most accesses hit it.
  std::array<LocationId, 256> guesses_{};
  // These vectors never shrink. The two counts say how many entries the present run uses.
  std::vector<Location> locations_ = std::vector<Location>(1);
  std::vector<Store> stores_ = std::vector<Store>(1);
  LocationId location_count_ = 1;
  StoreId store_count_ = 1;
  std::size_t room_ = 0;          // How many locations and stores every table has room for.
  LocationId free_location_ = 0;  // Lists, through `next` and `previous`.
  StoreId free_store_ = 0;
  Rows<Known> released_;
  Rows<Time> seen_;
  Rows<Touch> reads_;
  std::vector<LocationId> found_;
};

}  // namespace linpoint::detail
