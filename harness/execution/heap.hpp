// The subject's heap under explore. It gives the same addresses in every run, knows which blocks
// are free, and is put back as it was between schedules.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "harness/execution/range.hpp"

namespace linpoint::detail {

class Heap {
 public:
  struct Block {
    std::uintptr_t address;
    std::size_t size;
    std::uint32_t next_free;
    bool freed;
  };

  Heap();

  /// Makes the present contents what `restore` goes back to.
  void snapshot();
  /// With `reuse`, a freed block is the next one given out, which invites ABA. Without, none is
  /// given out twice, so that every stale pointer is caught.
  void restore(bool reuse);

  // These last until the next `restore`.
  void leave_gaps() { gap_ = 16 * kGranule; }
  /// Memory outside any block counts as freed.
  void forbid_the_rest() { blocks_[0].freed = any_freed_ = true; }

  /// Null if there is no room.
  void* allocate(std::size_t size, std::size_t alignment);
  void release(std::uint32_t block);

  static bool holds(std::uintptr_t address) { return arena_.holds(address); }
  Range in_use() const { return {arena_.begin, top_}; }
  /// The block at an address, counting from 1; 0 if there is none.
  std::uint32_t block_at(std::uintptr_t address) const {
    return address - arena_.begin < top_ ? shadow_[(address - arena_.begin) / kGranule] : 0;
  }
  const Block& operator[](std::uint32_t block) const { return blocks_[block]; }
  bool is_freed(std::uintptr_t address) const {
    return any_freed_ && blocks_[block_at(address)].freed;
  }

 private:
  static constexpr std::size_t kGranule = 16;

  std::uint32_t& free_list(std::size_t size);

  static Range arena_;  // There is one heap in a process, or none.
  std::uint32_t* shadow_;
  std::size_t top_ = 0;
  std::size_t gap_ = 0;
  bool reuse_ = false;
  bool any_freed_ = false;
  bool saved_any_freed_ = false;
  std::vector<Block> blocks_{Block{}};
  std::vector<std::pair<std::size_t, std::uint32_t>> free_lists_;  // By size.

  std::vector<Block> saved_blocks_{Block{}};
  std::string saved_bytes_;
};

}  // namespace linpoint::detail
