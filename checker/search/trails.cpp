#include "checker/search/trails.hpp"

#include <algorithm>

namespace linpoint::detail {

void Trails::keep_only(std::span<Index> trails) {
  Indices renumbered(nodes_.size(), kNone);
  renumbered[kEmpty] = kEmpty;
  for (Index node : trails) {
    for (; renumbered[node] == kNone; node = nodes_[node].parent) renumbered[node] = kEmpty;
  }
  kept_ = 0;
  for (Index node = 0; node < nodes_.size(); ++node) {
    if (renumbered[node] == kNone) continue;
    renumbered[node] = static_cast<Index>(kept_);
    nodes_[node].parent = renumbered[nodes_[node].parent];
    nodes_[kept_++] = nodes_[node];
  }
  nodes_.resize(kept_);
  for (Index& trail : trails) trail = renumbered[trail];
}

BigVector<Trails::Node> Trails::stores_in_order(Index trail, const Actions& actions) const {
  BigVector<Node> placed;
  for (; trail != kEmpty; trail = nodes_[trail].parent) placed.push_back(nodes_[trail]);
  std::ranges::reverse(placed);
  BigVector<Node> stores;
  std::vector<Node> block;  // The latest write, and the updates after it.
  for (Node store : placed) {
    if (store.slot == kHidden) {
      store.slot = block[0].slot;
      stores.push_back(store);
      continue;
    }
    if (actions.of[store.position].blind()) {
      stores.insert(stores.end(), block.begin(), block.end());
      block.clear();
    }
    block.push_back(store);
  }
  stores.insert(stores.end(), block.begin(), block.end());
  return stores;
}

Indices Trails::order(Index trail, const Timeline& timeline, const Actions& actions) const {
  const BigVector<Node> stores = stores_in_order(trail, actions);
  Indices order;
  std::vector<Index> waiting;
  State state = actions.initial;
  const auto place_if_passing = [&](Index reader) {
    const bool passes = actions.of[reader].passes(state);
    if (passes) order.push_back(reader);
    return passes;
  };
  auto store = stores.begin();
  for (Index slot = 0; slot < timeline.size(); ++slot) {
    if (!actions.of[slot].stored && !timeline.pending(slot) && !place_if_passing(slot))
      waiting.push_back(slot);
    for (; store != stores.end() && store->slot == slot; ++store) {
      order.push_back(store->position);
      state = *actions.of[store->position].stored;
      std::erase_if(waiting, place_if_passing);
    }
  }
  return order;
}

}  // namespace linpoint::detail
