// What one step of a thread touches, and so which steps of other threads it commutes with.
//
// Two steps commute if, in either order, they leave the same memory, the same history and the same
// choices for later steps. `conflicts` may err only by saying that they do not. Its cost is one
// comparison of signatures for most pairs, and otherwise one for each pair of ranges.
#pragma once

#include <cstdint>
#include <vector>

#include "harness/execution/range.hpp"

namespace linpoint::detail {

class Footprint {
 public:
  /// Shared state that has no address.
  enum Resource : std::uint8_t {
    responses = 1,  // Which calls have returned. An invoke reads it.
    seq_cst = 2,    // The memory model's global view. An access reads it, and a fence writes it.
  };

  struct Use {
    Range range;
    bool writes = false;
    /// The memory model reshapes a location to fit an atomic access, even one that only reads.
    bool shapes = false;
  };

  void clear() {
    uses_.clear();
    signature_ = 0;
    read_ = written_ = 0;
    everything_ = false;
  }

  void add(const Use& use);
  void add(const Footprint& other);
  void read(Resource resource) { read_ |= resource; }
  /// Two writes of a resource commute, unless one of the steps also reads it.
  void write(Resource resource) { written_ |= resource; }
  void update(Resource resource) { read(resource), write(resource); }
  void add_everything() { everything_ = true; }

  bool conflicts(const Footprint& other) const {
    return conflicts_elsewhere(other) ||
           ((signature_ & other.signature_) != 0 && conflicts_in_memory(other, {}));
  }

  /// Whether they would conflict even if neither touched this location.
  bool conflicts_besides(Range location, const Footprint& other) const;

 private:
  bool conflicts_elsewhere(const Footprint& other) const {
    return everything_ || other.everything_ || (read_ & other.written_) != 0 ||
           (written_ & other.read_) != 0;
  }
  bool conflicts_in_memory(const Footprint& other, Range ignored) const;

  std::vector<Use> uses_;
  std::uint64_t signature_ = 0;  // A bit for each word of memory, modulo 64.
  unsigned read_ = 0;
  unsigned written_ = 0;
  bool everything_ = false;
};

inline bool overlap(Range a, Range b) { return a.begin < b.end() && b.begin < a.end(); }
inline bool coincide(Range a, Range b) { return a.begin == b.begin && a.size == b.size; }

}  // namespace linpoint::detail
