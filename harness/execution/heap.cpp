#include "harness/execution/heap.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace linpoint::detail {
namespace {

constexpr std::size_t kArenaBytes = std::size_t{512} << 20;
constexpr int kUnwritten = 0xcd;

}  // namespace

constinit Range Heap::arena_;

Heap::Heap()
    : shadow_(reinterpret_cast<std::uint32_t*>(
          reserve(Region::heap_shadow, kArenaBytes / kGranule * sizeof *shadow_).data())) {
  arena_ = reserve(Region::heap, kArenaBytes);
}

void Heap::snapshot() {
  saved_blocks_ = blocks_;
  saved_any_freed_ = any_freed_;
  saved_bytes_.assign(arena_.data(), top_);
}

void Heap::restore(bool reuse) {
  reuse_ = reuse;
  gap_ = 0;
  any_freed_ = saved_any_freed_;
  top_ = saved_bytes_.size();
  blocks_ = saved_blocks_;
  free_lists_.clear();
  std::memcpy(arena_.data(), saved_bytes_.data(), top_);
}

std::uint32_t& Heap::free_list(std::size_t size) {
  for (auto& [own, head] : free_lists_) {
    if (own == size) return head;
  }
  return free_lists_.emplace_back(size, 0).second;
}

void* Heap::allocate(std::size_t size, std::size_t alignment) {
  if (size > kArenaBytes || alignment > kArenaBytes) return nullptr;
  size = round_up(std::max<std::size_t>(size, 1), kGranule);
  std::uint32_t block = reuse_ ? free_list(size) : 0;
  if (block != 0 && blocks_[block].address % alignment == 0) {
    free_list(size) = blocks_[block].next_free;
    blocks_[block].freed = false;
  } else {
    const std::size_t start = round_up(top_ + gap_, alignment);
    if (start + size > kArenaBytes) return nullptr;
    block = static_cast<std::uint32_t>(blocks_.size());
    blocks_.push_back({arena_.begin + start, size, 0, false});
    std::fill(shadow_ + top_ / kGranule, shadow_ + start / kGranule, 0);
    top_ = start + size;
    std::fill(shadow_ + start / kGranule, shadow_ + top_ / kGranule, block);
  }
  // What an earlier schedule left here must not steer this one.
  return std::memset(reinterpret_cast<void*>(blocks_[block].address), kUnwritten, size);
}

void Heap::release(std::uint32_t block) {
  blocks_[block].freed = any_freed_ = true;
  if (reuse_) blocks_[block].next_free = std::exchange(free_list(blocks_[block].size), block);
}

}  // namespace linpoint::detail
