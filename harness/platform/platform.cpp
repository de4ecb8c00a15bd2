#include "harness/platform/platform.hpp"

#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <bit>

namespace linpoint::detail::platform {

std::size_t page_bytes() { return static_cast<std::size_t>(getpagesize()); }

int address_bits() {
  // These bytes lie on the first thread's stack, which the kernel puts above all else.
  static const auto bits = static_cast<int>(std::bit_width(getauxval(AT_RANDOM)));
  return bits;
}

int first_tag_bit() {
  constexpr int kUsualTagBit = 48;
  return std::max(address_bits(), kUsualTagBit);
}

}  // namespace linpoint::detail::platform
