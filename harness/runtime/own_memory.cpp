#include "harness/runtime/own_memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <bit>
#include <cstring>
#include <new>
#include <utility>

#include "harness/execution/range.hpp"
#include "harness/platform/platform.hpp"
#include "harness/process/modules.hpp"

namespace linpoint::detail {
namespace {

std::size_t own_heap_bytes() { return std::size_t{has_wide_addresses() ? 32U : 4U} << 30; }

/// It comes just before each block.
struct alignas(16) BlockHeader {
  std::uint32_t size_class;  // The block, with its header and lead, has two to this power bytes.
  std::uint32_t lead;        // The bytes that were skipped to align it.
};

struct OwnHeap {
  Range range;
  std::size_t used = 0;
  std::array<void*, 64> free_lists{};
};

constinit OwnHeap own_heap;

BlockHeader& header_of(void* pointer) { return static_cast<BlockHeader*>(pointer)[-1]; }

void* map_pages(std::size_t bytes, int sharing) {
  void* const pages =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages != MAP_FAILED) return pages;
  constexpr std::string_view kMessage = "linpoint: cannot reserve address space\n";
  _exit(write(STDERR_FILENO, kMessage.data(), kMessage.size()) < 0 ? 1 : 2);
}

void* allocate_own(std::size_t size, std::size_t alignment) {
  if (size >= own_heap_bytes() || alignment >= UINT32_MAX) return nullptr;
  if (own_heap.range.size == 0)
    own_heap.range = {reinterpret_cast<std::uintptr_t>(map_pages(own_heap_bytes(), MAP_PRIVATE)),
                      own_heap_bytes()};
  alignment = std::max(alignment, sizeof(BlockHeader));
  const auto size_class =
      static_cast<std::uint32_t>(std::bit_width(size + alignment - (size != 0 ? 1 : 0)));
  void* block = own_heap.free_lists[size_class];
  if (block != nullptr) {
    own_heap.free_lists[size_class] = *static_cast<void**>(block);
  } else {
    const std::size_t bytes = std::size_t{1} << size_class;
    if (bytes > own_heap_bytes() - own_heap.used) return nullptr;
    block = own_heap.range.data() + std::exchange(own_heap.used, own_heap.used + bytes);
  }
  const auto start = reinterpret_cast<std::uintptr_t>(block);
  const std::size_t lead = round_up(start + sizeof(BlockHeader), alignment) - start;
  void* const pointer = static_cast<char*>(block) + lead;
  header_of(pointer) = {size_class, static_cast<std::uint32_t>(lead)};
  return pointer;
}

std::size_t size_of_own(void* pointer) {
  if (!own_heap.range.holds(reinterpret_cast<std::uintptr_t>(pointer))) return 0;
  return (std::size_t{1} << header_of(pointer).size_class) - header_of(pointer).lead;
}

void release_own(void* pointer) {
  if (pointer == nullptr) return;
  const BlockHeader header = header_of(pointer);
  void* const block = static_cast<char*>(pointer) - header.lead;
  *static_cast<void**>(block) = std::exchange(own_heap.free_lists[header.size_class], block);
}

Range own_variables() {
  for (const Module& module : loaded_modules()) {
    if (!module.holds(&own_heap)) continue;
    const std::vector<Module::Extent> parts = module.variables();
    const std::uintptr_t begin = parts.front().begin & -platform::page_bytes();
    return {begin, round_up(parts.back().end, platform::page_bytes()) - begin};
  }
  return {};
}

/// A copy of the heap and the variables, which can take their place.
class Replica {
 public:
  explicit Replica(int sharing)
      : places_{own_variables(), own_heap.range},
        copies_{map_pages(places_[0].size, sharing), map_pages(places_[1].size, sharing)} {
    std::memcpy(copies_[0], places_[0].data(), places_[0].size);
    std::memcpy(copies_[1], places_[1].data(), own_heap.used);
  }

  void put_in_place() const {
    for (const std::size_t i : {0U, 1U})
      mremap(copies_[i], places_[i].size, places_[i].size, MREMAP_MAYMOVE | MREMAP_FIXED,
             places_[i].data());
  }
  void drop() const {
    for (const std::size_t i : {0U, 1U}) munmap(copies_[i], places_[i].size);
  }

 private:
  std::array<Range, 2> places_;
  std::array<void*, 2> copies_;
};

}  // namespace

const HostAllocator kOwnAllocator{allocate_own, size_of_own, release_own};

void share_own_memory() { Replica(MAP_SHARED).put_in_place(); }

pid_t fork_with_own_copy(pid_t (*fork)()) {
  const Replica replica(MAP_PRIVATE);
  const pid_t child = fork();
  child == 0 ? replica.put_in_place() : replica.drop();
  return child;
}

}  // namespace linpoint::detail

// The runtime exports none of these. The standard library's other forms call them.
void* operator new(std::size_t size, std::align_val_t alignment) {
  void* const pointer = linpoint::detail::allocate_own(size, static_cast<std::size_t>(alignment));
  return pointer != nullptr ? pointer : throw std::bad_alloc();
}
void* operator new(std::size_t size) { return operator new (size, std::align_val_t{1}); }
void operator delete(void* pointer) noexcept { linpoint::detail::release_own(pointer); }
void operator delete(void* pointer, std::size_t /*size*/) noexcept { operator delete(pointer); }
void operator delete(void* pointer, std::align_val_t /*alignment*/) noexcept {
  operator delete(pointer);
}

/// Our statics must not be destroyed when one schedule's process exits.
extern "C" int __cxa_atexit(void (* /*destructor*/)(void*), void* /*object*/,
                            void* /*module*/) noexcept {
  return 0;
}
