#include "harness/trace/order_sites.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <linpoint/error.hpp>

#include "checker/base/random.hpp"
#include "checker/base/text.hpp"
#include "checker/base/values.hpp"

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

std::vector<Order> OrderSite::weaker(Order from) const {
  if (from == Order::relaxed) return {};
  if (from == Order::acq_rel) return {Order::acquire, Order::release};
  if (from != Order::seq_cst) return {Order::relaxed};
  return {kind == Access::store                                ? Order::release
          : kind == Access::load || kind == Access::failed_cas ? Order::acquire
                                                               : Order::acq_rel};
}

Value changes_value(const OrderChanges& changes) {
  std::vector<Value> rows;
  for (const auto& [site, to] : changes) {
    rows.push_back(make_array(
        {site.source.path, site.source.line, site.what(), order_name(site.order), order_name(to)}));
  }
  return Value::array(rows);
}

OrderChanges changes_in(Value list) {
  OrderChanges changes;
  for (const Value row : list.items()) {
    const std::span<const Value> items = row.items();
    const auto fail = [&] { throw Error(fmt::format("{} is not a change of order", brief(row))); };
    if (items.size() != 5) fail();
    const auto order_in = [&](Value name) {
      auto order = Order::relaxed;
      for (; name != order_name(order); order = static_cast<Order>(static_cast<int>(order) + 1)) {
        if (order == Order::seq_cst) fail();
      }
      return order;
    };
    OrderSite site{{std::string(items[0].as_string()), static_cast<int>(items[1].as_int())},
                   Access::load,
                   order_in(items[3])};
    for (const Access::Kind kind :
         {Access::store, Access::update, Access::cas, Access::failed_cas, Access::fence}) {
      if (items[2] != site.what()) site.kind = kind;
    }
    if (items[2] != site.what()) fail();
    changes.push_back({site, order_in(items[4])});
  }
  return changes;
}

std::size_t SiteOrders::KeyHash::operator()(const Key& key) const {
  std::uint64_t hash =
      static_cast<std::uint64_t>(key.kind) << 8 | static_cast<std::uint8_t>(key.order);
  for (const void* pc : key.stack) hash = hash * 31 + reinterpret_cast<std::uintptr_t>(pc);
  return scramble(hash);
}

void SiteOrders::change(const OrderChanges& wanted) {
  wanted_ = wanted;
  changes.clear();
  for (std::size_t site = 0; site < sites_.size(); ++site) apply_wanted(site);
}

void SiteOrders::apply_wanted(std::size_t site) {
  const OrderSite& own = sites_[site];
  for (const auto& [other, to] : wanted_) {
    if (other.kind == own.kind && other.order == own.order &&
        short_place(other.source) == short_place(own.source))
      changes[site] = to;
  }
}

std::size_t SiteOrders::site_of(const Key& key) {
  if (const auto line = debuginfo::own_line(key.stack)) lines_.insert(*line);
  const auto source = debuginfo::line_of_order(key.stack);
  if (!source || !debuginfo::has_order_of_subject(key.stack)) return kNoSite;
  const OrderSite site{*source, key.kind, key.order};
  const auto found = static_cast<std::size_t>(std::ranges::find(sites_, site) - sites_.begin());
  if (found == sites_.size()) sites_.push_back(site), apply_wanted(found);
  lines_.insert(*source);
  return found;
}

Order SiteOrders::order_for(const Key& key) {
  const auto [known, added] = known_.try_emplace(key, kNoSite);
  if (added) known->second = site_of(key);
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
