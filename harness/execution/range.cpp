#include "harness/execution/range.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <array>
#include <cerrno>
#include <cstring>

#include <linpoint/error.hpp>

#include "harness/platform/platform.hpp"

namespace linpoint::detail {

bool has_wide_addresses() { return platform::address_bits() >= 47; }

std::uintptr_t address_of(Region region) {
  // In units of 4 GiB. The kernel puts nothing there: an executable is at 0 or two thirds up.
  constexpr std::array<std::uintptr_t, 7> kWide{8192, 8193, 8194, 8200, 8208, 8448, 9216};
  constexpr std::array<std::uintptr_t, 7> kNarrow{8, 9, 10, 16, 24, 32, 64};
  return (has_wide_addresses() ? kWide : kNarrow)[static_cast<std::size_t>(region)] << 32;
}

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
