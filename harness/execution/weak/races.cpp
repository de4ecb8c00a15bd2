#include "harness/execution/weak/races.hpp"

#include <algorithm>

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostRerunsOfARun = 4;
constexpr std::size_t kMostPairs = 200;
// A pair of sites gets its first so many reruns, and then one in so many.
constexpr std::uint64_t kRerunPeriod = 64;

}  // namespace

void Races::add(const Race& race, bool harmful, bool may_matter) {
  if (policy_ == RacePolicy::off || (is_known_ != nullptr && (*is_known_)(race))) return;
  if (harmful || policy_ == RacePolicy::strict) {
    if (!failure_) failure_ = race;
    return;
  }
  Seen& known = find_or_add(seen_, race);
  if (may_matter) offer(known, race);
}

Races::Seen& Races::find_or_add(std::vector<Seen>& pairs, const Race& race) {
  const auto known = std::ranges::find_if(pairs, [&](const Seen& other) {
    return other.race.first.pc == race.first.pc && other.race.second.pc == race.second.pc;
  });
  if (known != pairs.end()) return *known;
  // Past the limit, the last entry stands for all the others.
  if (pairs.size() < kMostPairs) pairs.push_back({race});
  return pairs.back();
}

void Races::offer(Seen& known, const Race& race) {
  if (reruns_.size() == kMostRerunsOfARun) return;
  if (++known.offers <= kRerunPeriod || known.offers % kRerunPeriod == 0) reruns_.push_back(race);
}

void Races::renew_reruns() {
  for (Seen& known : seen_) known.offers = 0;
  for (Seen& known : atomic_pairs_) known.offers = 0;
}

}  // namespace linpoint::detail
