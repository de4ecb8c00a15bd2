// The subject's heap. It gives the same addresses in every run, knows which blocks are free, and
// goes back to a snapshot between schedules.
//
// Blocks and their records lie in private mappings, so a fork puts them back by itself.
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
    std::uint16_t origin = 0;  // See `Origins`.
  };

  /// With `copies`, a snapshot holds the contents too.
  explicit Heap(bool copies);

  /// Makes the present state what `restore` goes back to.
  void snapshot();
  void restore();

  // These last until the next `restore`.
  /// A freed block is the next one given out, which invites ABA. Otherwise none is given out twice
  /// until very many have been freed, so that every stale pointer is caught.
  void reuse_at_once() { state_.reuses = true; }
  void leave_gaps() { state_.gap = 16 * kGranule; }
  /// Memory outside any block counts as freed.
  void forbid_the_rest() { blocks_[0].freed = state_.any_freed = true; }

  /// Whether the system would refuse this much too.
  bool is_too_much(std::size_t size) const { return size > system_bytes_; }
  /// Null if there is no room.
  void* allocate(std::size_t size, std::size_t alignment, bool zeroed);
  void release(std::uint32_t block);
  void set_origin(std::uint32_t block, std::uint16_t origin) { blocks_[block].origin = origin; }
  /// Whether a block may have had another life in this run.
  bool reuses() const { return state_.reuses; }

  static bool holds(std::uintptr_t address) {
    return arenas_.small.holds(address) || arenas_.large.holds(address);
  }
  /// The size of the block there. Any thread may ask.
  static std::size_t size_at(std::uintptr_t address) {
    return (*arenas_.heap)[arenas_.heap->block_at(address)].size;
  }
  /// The parts of the heap that are in use.
  std::vector<Range> in_use() const;
  /// The block at an address, counting from 1; 0 if there is none.
  std::uint32_t block_at(std::uintptr_t address) const {
    const std::size_t offset = address - arenas_.small.begin;
    return offset < state_.top ? shadow_[offset / kGranule] : large_block_at(address);
  }
  const Block& operator[](std::uint32_t block) const { return blocks_[block]; }
  bool is_small_and_live(std::uintptr_t address) const {
    const std::size_t offset = address - arenas_.small.begin;
    return offset < state_.top && !(state_.any_freed && blocks_[shadow_[offset / kGranule]].freed);
  }
  bool is_freed(std::uintptr_t address) const {
    return state_.any_freed && blocks_[block_at(address)].freed;
  }

 private:
  static constexpr std::size_t kGranule = 16;

  struct Arenas {
    const Heap* heap = nullptr;
    Range small;
    Range large;  // Reserved when it is first needed.
  };

  struct State {
    std::size_t top = 0;
    std::size_t large_top = 0;
    std::size_t gap = 0;
    std::size_t freed_bytes = 0;
    std::uint32_t blocks = 1;
    bool reuses = false;
    bool any_freed = false;
    std::vector<std::pair<std::size_t, std::uint32_t>> free_lists;  // By size.
    std::vector<std::uint32_t> large_blocks;                        // By address.
  };

  std::uint32_t& free_list(std::size_t size);
  std::uint32_t large_block_at(std::uintptr_t address) const;
  void* allocate_large(std::size_t size, std::size_t alignment);

  static Arenas arenas_;  // There is one heap in a process, or none.
  std::uint32_t* shadow_;
  Block* blocks_;
  State state_;
  bool copies_;
  std::size_t least_large_;
  std::size_t system_bytes_;

  State saved_;
  std::vector<Block> saved_blocks_{Block{}};
  std::string saved_bytes_;
};

}  // namespace linpoint::detail
