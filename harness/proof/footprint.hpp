// The *footprint* of a step is what it touches. That decides which steps of other threads it
// commutes with.
//
// Two steps commute if, in either order, they leave the same memory, the same history and the same
// choices for later steps. `conflicts` may report a conflict between steps that commute, but never
// the reverse. For most pairs it costs one comparison of signatures, and otherwise one for each
// pair of ranges.
#pragma once

#include <cstdint>
#include <vector>

#include "harness/execution/range.hpp"

namespace linpoint::detail {

class Footprint {
 public:
  /// Shared state that has no address.
  enum Resource : std::uint8_t {
    responses = 1,    // Which calls have returned. An invoke reads it.
    store_order = 2,  // Under total store order, the one order of all stores.
  };

  struct Use {
    /// Two uses of one range commute if one of them `awaits` a value, as a failed CAS does, and the
    /// other `replaces` a different value by another different one.
    enum Values : std::uint8_t { unknown, awaits, replaces };

    Range range;
    bool writes = false;
    /// The memory model reshapes a location to fit an atomic access, even one that only reads.
    bool shapes = false;
    Values values = unknown;
    std::uint64_t before = 0;  // What it awaits or replaces. These two may be hashes.
    std::uint64_t after = 0;
  };

  void clear() {
    uses_.clear();
    signature_ = 0;
    read_ = written_ = 0;
    everything_ = false;
  }

  void add(const Use& use);
  void add(const Footprint& other);
  /// Copies `values`, `before` and `after` to the use that has the same range.
  void refine(const Use& values);
  void read(Resource resource) { read_ |= resource; }
  /// Two writes of a resource commute, unless one of the steps also reads it.
  void write(Resource resource) { written_ |= resource; }
  void update(Resource resource) { read(resource), write(resource); }
  void add_everything() { everything_ = true; }

  bool is_empty() const { return uses_.empty() && (read_ | written_) == 0 && !everything_; }
  bool uses(Resource resource) const { return ((read_ | written_) & resource) != 0; }
  bool conflicts(const Footprint& other) const {
    return everything_ || other.everything_ || (read_ & other.written_) != 0 ||
           (written_ & other.read_) != 0 ||
           ((signature_ & other.signature_) != 0 && conflicts_in_memory(other));
  }

 private:
  bool conflicts_in_memory(const Footprint& other) const;

  std::vector<Use> uses_;
  std::uint64_t signature_ = 0;  // A bit for each word of memory, modulo 64.
  unsigned read_ = 0;
  unsigned written_ = 0;
  bool everything_ = false;
};

inline bool coincide(Range a, Range b) { return a.begin == b.begin && a.size == b.size; }

}  // namespace linpoint::detail
