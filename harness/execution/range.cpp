#include "harness/execution/range.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <cerrno>
#include <cstring>

#include <linpoint/error.hpp>

namespace linpoint::detail {

Range reserve(Region region, std::size_t bytes) {
  void* const wish = reinterpret_cast<void*>(address_of(region));
  void* const got =
      mmap(wish, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (got == MAP_FAILED) {
    throw Error(fmt::format("cannot reserve {} MiB of address space: {}", bytes >> 20,
                            std::strerror(errno)));
  }
  return {reinterpret_cast<std::uintptr_t>(got), bytes};
}

}  // namespace linpoint::detail
