// The weaker contracts that a container's report may suggest.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "checker/models/container/model.hpp"

namespace linpoint::detail {
namespace {

/// The promises that a container can give up, as bits. Giving up a lower one costs the user less.
enum Concession : unsigned {
  kApproximate = 1,
  kSplitBatches = 2,
  kSpuriousEmpty = 4,
  kSpuriousFull = 8,
  kPerProducer = 16,
  kSpurious = kSpuriousEmpty | kSpuriousFull,
};

Value conceding(Value params, unsigned set) {
  if ((set & kApproximate) != 0) params = with_member(params, "approximate", true);
  if ((set & kSplitBatches) != 0) params = with_member(params, "atomic_batches", false);
  if ((set & kPerProducer) != 0) params = with_member(params, "order", "per-producer");
  switch (set & kSpurious) {
    case kSpurious:
      return with_member(params, "spurious", true);
    case kSpuriousEmpty:
      return with_member(params, "spurious_empty", true);
    case kSpuriousFull:
      return with_member(params, "spurious_full", true);
    default:
      return params;
  }
}

}  // namespace

WeakerContracts ContainerModel::weaker_contracts() const {
  const bool queue = discipline == Discipline::fifo;
  const unsigned possible =
      (approximate ? 0U : kApproximate) | (atomic_batches ? kSplitBatches : 0U) |
      (spurious_empty ? 0U : kSpuriousEmpty) | (spurious_full || !capacity ? 0U : kSpuriousFull) |
      (queue && !per_producer ? kPerProducer : 0U);
  WeakerContracts weaker;
  weaker.gauges = {kIsEmpty, kSize};
  const auto offer = [&](unsigned set) {
    if ((set & possible) != 0) weaker.params.push_back(conceding(params_, set));
  };
  for (const unsigned set : {kApproximate, kSpuriousEmpty, kSpuriousFull, kSpurious}) offer(set);
  weaker.graded = weaker.params.size();
  for (const unsigned set : {kSplitBatches, kPerProducer}) offer(set);

  // Each subset comes before its supersets, because it is a smaller number.
  for (unsigned set = 1; set < possible; ++set) {
    if ((set & ~possible) == 0 && std::popcount(set) > 1 && set != kSpurious)
      weaker.mixtures.push_back(conceding(params_, set));
  }
  if (std::popcount(possible) > 1) weaker.combined = conceding(params_, possible);
  return weaker;
}

}  // namespace linpoint::detail
