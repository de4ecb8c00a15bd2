#include "harness/trace/order_sites.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace linpoint::detail {

const char* order_name(Order order) {
  constexpr std::array kNames{"relaxed", "consume", "acquire", "release", "acq_rel", "seq_cst"};
  return kNames[static_cast<std::size_t>(order)];
}

std::string short_place(const debuginfo::SourceLine& source) {
  return fmt::format("{}:{}", source.path.substr(source.path.rfind('/') + 1), source.line);
}

std::string short_place(const void* pc) {
  if (const auto own = debuginfo::own_line({&pc, 1})) return short_place(*own);
  const std::vector<debuginfo::Frame>& frames = debuginfo::frames_at(pc);
  return frames.empty() ? "an unknown place" : short_place(frames.back().source);
}

const char* OrderSite::what() const {
  switch (kind) {
    // clang-format off
    case Access::load: return "load";
    case Access::store: return "store";
    case Access::cas: return "CAS";
    case Access::failed_cas: return "failed CAS";
    case Access::fence: return "fence";
    default: return "read-modify-write";
      // clang-format on
  }
}

std::vector<Order> OrderSite::stronger() const {
  const bool may_acquire = kind != Access::store;
  const bool may_release = kind != Access::load && kind != Access::failed_cas;
  std::vector<Order> orders;
  if (order == Order::relaxed && may_acquire) orders.push_back(Order::acquire);
  if (order == Order::relaxed && may_release) orders.push_back(Order::release);
  if (order < Order::acq_rel && may_acquire && may_release) orders.push_back(Order::acq_rel);
  if (order < Order::seq_cst) orders.push_back(Order::seq_cst);
  return orders;
}

Order SiteOrders::order_for(const Key& key) {
  const auto [known, added] = known_.try_emplace(key, kNoSite);
  if (const auto source = added ? debuginfo::line_of_order(key.stack) : std::nullopt) {
    const OrderSite site{*source, key.kind, key.order};
    known->second = static_cast<std::size_t>(std::ranges::find(sites_, site) - sites_.begin());
    if (known->second == sites_.size()) sites_.push_back(site);
  }
  if (all_seq_cst && known->second != kNoSite) return Order::seq_cst;
  const auto change = changes.find(known->second);
  return change != changes.end() ? change->second : key.order;
}

void SiteOrders::adjust(Access& access, std::span<const void* const> callers) {
  Key key{{access.pc}, access.kind, access.order};
  for (std::size_t i = 1; i < key.stack.size() && i <= callers.size(); ++i)
    key.stack[i] = callers[callers.size() - i];
  access.order = order_for(key);
  if (access.kind == Access::cas)
    access.failure_order = order_for({key.stack, Access::failed_cas, access.failure_order});
}

}  // namespace linpoint::detail
