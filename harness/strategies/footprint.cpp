#include "harness/strategies/footprint.hpp"

#include <bit>

namespace linpoint::detail {

void Footprint::add(const Use& use) {
  for (Use& own : uses_) {
    if (!coincide(own.range, use.range)) continue;
    own.writes |= use.writes;
    own.shapes |= use.shapes;
    return;
  }
  uses_.push_back(use);
  const std::uintptr_t first = use.range.begin / 8;
  const std::uintptr_t words = (use.range.end() - 1) / 8 - first + 1;
  signature_ |= words >= 64
                    ? UINT64_MAX
                    : std::rotl((std::uint64_t{1} << words) - 1, static_cast<int>(first % 64));
}

void Footprint::add(const Footprint& other) {
  for (const Use& use : other.uses_) add(use);
  read_ |= other.read_;
  written_ |= other.written_;
  everything_ |= other.everything_;
}

bool Footprint::conflicts_besides(Range location, const Footprint& other) const {
  return conflicts_elsewhere(other) || conflicts_in_memory(other, location);
}

bool Footprint::conflicts_in_memory(const Footprint& other, Range ignored) const {
  for (const Use& a : uses_) {
    for (const Use& b : other.uses_) {
      if (coincide(a.range, ignored) && coincide(b.range, ignored)) continue;
      if (overlap(a.range, b.range) &&
          (a.writes || b.writes || ((a.shapes || b.shapes) && !coincide(a.range, b.range))))
        return true;
    }
  }
  return false;
}

}  // namespace linpoint::detail
