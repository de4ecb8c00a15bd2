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
  if (policy_ == RacePolicy::off) return;
  if (harmful || policy_ == RacePolicy::strict) {
    if (!failure_) failure_ = race;
    return;
  }
  auto known = std::ranges::find_if(seen_, [&](const Seen& other) {
    return other.race.first.pc == race.first.pc && other.race.second.pc == race.second.pc;
  });
  if (known == seen_.end()) {
    // Past the limit, the last entry stands for all the others.
    known = seen_.size() < kMostPairs ? seen_.insert(known, {race}) : known - 1;
  }
  if (!may_matter || reruns_.size() == kMostRerunsOfARun) return;
  if (++known->offers <= kRerunPeriod || known->offers % kRerunPeriod == 0) reruns_.push_back(race);
}

void Races::renew_reruns() {
  for (Seen& known : seen_) known.offers = 0;
}

}  // namespace linpoint::detail
