#include "harness/proof/footprint.hpp"

#include <bit>

namespace linpoint::detail {
namespace {

bool is_indifferent(const Footprint::Use& one, const Footprint::Use& other) {
  return one.values == Footprint::Use::awaits && other.values == Footprint::Use::replaces &&
         one.before != other.before && one.before != other.after;
}

}  // namespace

void Footprint::add(const Use& use) {
  for (Use& own : uses_) {
    if (!coincide(own.range, use.range)) continue;
    own.values = Use::unknown;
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

void Footprint::refine(const Use& values) {
  for (Use& own : uses_) {
    if (coincide(own.range, values.range))
      own = {own.range, own.writes, own.shapes, values.values, values.before, values.after};
  }
}

bool Footprint::conflicts_in_memory(const Footprint& other) const {
  for (const Use& a : uses_) {
    for (const Use& b : other.uses_) {
      if (!a.range.overlaps(b.range)) continue;
      if (coincide(a.range, b.range)
              ? (a.writes || b.writes) && !is_indifferent(a, b) && !is_indifferent(b, a)
              : a.writes || b.writes || a.shapes || b.shapes)
        return true;
    }
  }
  return false;
}

}  // namespace linpoint::detail
