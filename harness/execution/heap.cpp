#include "harness/execution/heap.hpp"

#include <sys/mman.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "harness/execution/running.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kSmallArenaBytes = std::size_t{4} << 30;
/// From this size on, a block gets pages of its own, which cost nothing until they are touched.
constexpr std::size_t kLargeBlockBytes = std::size_t{1} << 20;
/// When this much has been freed in a run, blocks are used again, so that memory stays bounded.
constexpr std::size_t kQuarantineBytes = std::size_t{256} << 20;
constexpr std::size_t kLargeAlignment = std::size_t{64} << 10;  // Whole pages, whatever their size.
constexpr int kUnwritten = 0xcd;

std::size_t large_arena_bytes() { return std::size_t{has_wide_addresses() ? 1024U : 16U} << 30; }

std::size_t memory_and_swap() {
  struct sysinfo system {};
  return sysinfo(&system) == 0 ? (system.totalram + system.totalswap) * system.mem_unit
                               : large_arena_bytes();
}

void drop_pages(Range range) {
  const Unhooked unhooked;
  madvise(range.data(), range.size, MADV_DONTNEED);
}

template <class T>
T* table(Region region, std::size_t entries) {
  return reinterpret_cast<T*>(reserve(region, entries * sizeof(T)).data());
}

}  // namespace

constinit Heap::Arenas Heap::arenas_;

Heap::Heap(bool copies)
    : shadow_(table<std::uint32_t>(Region::heap_shadow, kSmallArenaBytes / kGranule)),
      blocks_(table<Block>(Region::heap_blocks, 2 * kSmallArenaBytes / kGranule)),
      copies_(copies),
      // A snapshot copies only the small arena, so until then all blocks come from that.
      least_large_(copies ? SIZE_MAX : kLargeBlockBytes),
      system_bytes_(memory_and_swap()) {
  arenas_.heap = this;
  arenas_.small = reserve(Region::heap, kSmallArenaBytes);
  // A mapping that came after the snapshot would be missing from the next fork.
  if (!copies) arenas_.large = reserve(Region::large_blocks, large_arena_bytes());
}

void Heap::snapshot() {
  saved_ = state_;
  least_large_ = kLargeBlockBytes;
  if (!copies_) return;
  saved_blocks_.assign(blocks_, blocks_ + state_.blocks);
  saved_bytes_.assign(arenas_.small.data(), state_.top);
}

void Heap::restore() {
  if (copies_) {
    if (state_.large_top != 0) drop_pages({arenas_.large.begin, state_.large_top});
    std::ranges::copy(saved_blocks_, blocks_);
    std::memcpy(arenas_.small.data(), saved_bytes_.data(), saved_bytes_.size());
  }
  state_ = saved_;
}

std::uint32_t& Heap::free_list(std::size_t size) {
  for (auto& [own, head] : state_.free_lists) {
    if (own == size) return head;
  }
  return state_.free_lists.emplace_back(size, 0).second;
}

void* Heap::allocate(std::size_t size, std::size_t alignment, bool zeroed) {
  if (is_too_much(size) || is_too_much(alignment)) return nullptr;
  size = round_up(std::max<std::size_t>(size, 1), kGranule);
  if (size >= least_large_) return allocate_large(size, alignment);
  std::uint32_t block = state_.reuses ? free_list(size) : 0;
  if (block != 0 && blocks_[block].address % alignment == 0) {
    free_list(size) = blocks_[block].next_free;
    blocks_[block].freed = false;
  } else {
    const std::size_t start = round_up(state_.top + state_.gap, alignment);
    if (start + size > kSmallArenaBytes) return nullptr;
    block = state_.blocks++;
    blocks_[block] = {arenas_.small.begin + start, size, 0, false};
    std::fill(shadow_ + state_.top / kGranule, shadow_ + start / kGranule, 0);
    state_.top = start + size;
    std::fill(shadow_ + start / kGranule, shadow_ + state_.top / kGranule, block);
  }
  // What an earlier schedule left here must not steer this one.
  return std::memset(reinterpret_cast<void*>(blocks_[block].address), zeroed ? 0 : kUnwritten,
                     size);
}

void* Heap::allocate_large(std::size_t size, std::size_t alignment) {
  if (arenas_.large.size == 0) {
    const Unhooked unhooked;
    arenas_.large = reserve(Region::large_blocks, large_arena_bytes());
  }
  const std::size_t start =
      round_up(state_.large_top + state_.gap, std::max(alignment, kLargeAlignment));
  if (start + size > large_arena_bytes()) return nullptr;
  state_.large_top = start + size;
  state_.large_blocks.push_back(state_.blocks);
  blocks_[state_.blocks++] = {arenas_.large.begin + start, size, 0, false};
  return arenas_.large.data() + start;
}

std::uint32_t Heap::large_block_at(std::uintptr_t address) const {
  if (!arenas_.large.holds(address)) return 0;
  const auto after = std::ranges::upper_bound(
      state_.large_blocks, address, {}, [&](std::uint32_t id) { return blocks_[id].address; });
  if (after == state_.large_blocks.begin()) return 0;
  const Block& block = blocks_[after[-1]];
  return address - block.address < block.size ? after[-1] : 0;
}

void Heap::release(std::uint32_t block) {
  Block& freed = blocks_[block];
  freed.freed = state_.any_freed = true;
  if (arenas_.large.holds(freed.address)) return drop_pages({freed.address, freed.size});
  state_.freed_bytes += freed.size;
  state_.reuses |= state_.freed_bytes > kQuarantineBytes;
  if (state_.reuses) freed.next_free = std::exchange(free_list(freed.size), block);
}

std::vector<Range> Heap::in_use() const {
  std::vector<Range> parts{{arenas_.small.begin, state_.top}};
  for (const std::uint32_t id : state_.large_blocks)
    parts.push_back({blocks_[id].address, blocks_[id].freed ? 0 : blocks_[id].size});
  return parts;
}

}  // namespace linpoint::detail
