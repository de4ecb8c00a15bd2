#include "checker/base/big_vector.hpp"

#include <sys/mman.h>

namespace linpoint::detail {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr std::size_t kBig = kHugePage / 2;

std::size_t whole_pages(std::size_t bytes) { return (bytes + kHugePage - 1) & ~(kHugePage - 1); }

}  // namespace

void* allocate_big(std::size_t bytes) {
  if (bytes < kBig) return ::operator new(bytes);
  const std::size_t size = whole_pages(bytes);
  void* mapped =
      mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(mapped);
  const std::size_t lead = whole_pages(address) - address;
  char* block = static_cast<char*>(mapped) + lead;
  if (lead != 0) munmap(mapped, lead);
  munmap(block + size, kHugePage - lead);
  madvise(block, size, MADV_HUGEPAGE);
  return block;
}

void release_big(void* block, std::size_t bytes) {
  if (bytes < kBig) {
    ::operator delete(block);
  } else {
    munmap(block, whole_pages(bytes));
  }
}

}  // namespace linpoint::detail
