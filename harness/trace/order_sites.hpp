// Memory orders as the source has them, and a way to run with others.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "harness/debuginfo/frames.hpp"
#include "harness/execution/settings.hpp"

namespace linpoint::detail {

const char* order_name(Order order);

/// "ring.hpp:23"
std::string short_place(const debuginfo::SourceLine& source);
/// The same for the subject's line behind a return address.
std::string short_place(const void* pc);

/// The accesses of one kind, with one order, on one line.
struct OrderSite {
  debuginfo::SourceLine source;
  Access::Kind kind;  // `failed_cas` stands for the failure order of a CAS.
  Order order;

  /// "store", "failed CAS"
  const char* what() const;
  /// Every stronger order that such an access can have, the weakest first.
  std::vector<Order> stronger() const;
  friend bool operator==(const OrderSite&, const OrderSite&) = default;
};

/// Lists the sites that run, and gives each the order that has been set for it.
class SiteOrders final : public OrderPolicy {
 public:
  const std::vector<OrderSite>& sites() const { return sites_; }
  /// By site. One that has no entry keeps its order.
  std::map<std::size_t, Order> changes;
  /// Makes every access seq_cst, whatever `changes` says.
  bool all_seq_cst = false;

  void adjust(Access& access, std::span<const void* const> callers) override;

 private:
  static constexpr std::size_t kNoSite = SIZE_MAX;

  struct Key {
    std::array<const void*, 4> stack;
    Access::Kind kind;
    Order order;
    friend auto operator<=>(const Key&, const Key&) = default;
  };

  Order order_for(const Key& key);

  std::vector<OrderSite> sites_;
  std::map<Key, std::size_t> known_;
};

}  // namespace linpoint::detail
