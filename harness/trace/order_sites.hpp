// Memory orders as the source has them, and a way to run with others.
#pragma once

#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include <linpoint/value.hpp>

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
  /// The orders that are one step weaker than `from`.
  std::vector<Order> weaker(Order from) const;
  friend auto operator<=>(const OrderSite&, const OrderSite&) = default;
};

struct OrderChange {
  OrderSite site;
  Order to;
  friend auto operator<=>(const OrderChange&, const OrderChange&) = default;
};
using OrderChanges = std::vector<OrderChange>;

/// A list of `[file, line, operation, from, to]`.
Value changes_value(const OrderChanges& changes);
/// Throws `Error` for anything else.
OrderChanges changes_in(Value list);

/// Lists the sites that run, and gives each the order that has been set for it.
class SiteOrders final : public AccessPolicy {
 public:
  const std::vector<OrderSite>& sites() const { return sites_; }
  /// By site. One that has no entry keeps its order.
  std::map<std::size_t, Order> changes;
  /// Sets `changes`, also for sites that have yet to run. Sites are matched by file name and line,
  /// not by path, so the source tree may have moved.
  void change(const OrderChanges& wanted);
  const OrderChanges& wanted() const { return wanted_; }
  /// Whether an atomic operation on the line has run, or one whose order the line chose.
  bool has_run(const debuginfo::SourceLine& line) const { return lines_.contains(line); }
  /// Makes every access seq_cst, whatever `changes` says.
  bool all_seq_cst = false;

  void adjust(Access& access, std::span<const void* const> callers) override;

 private:
  static constexpr std::size_t kNoSite = SIZE_MAX;

  struct Key {
    std::array<const void*, 4> stack;
    Access::Kind kind;
    Order order;
    friend bool operator==(const Key&, const Key&) = default;
  };
  struct KeyHash {
    std::size_t operator()(const Key& key) const;
  };

  std::size_t site_of(const Key& key);
  void apply_wanted(std::size_t site);
  Order order_for(const Key& key);

  std::vector<OrderSite> sites_;
  std::unordered_map<Key, std::size_t, KeyHash> known_;
  OrderChanges wanted_;
  std::set<debuginfo::SourceLine> lines_;
};

}  // namespace linpoint::detail
