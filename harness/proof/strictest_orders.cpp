#include "harness/proof/strictest_orders.hpp"

#include <bit>

namespace linpoint::detail {
namespace {

class OrderSearch {
 public:
  OrderSearch(std::span<const CallBounds> calls, const std::function<bool(const CallOrder&)>& stops)
      : calls_(calls), stops_(stops) {}

  /// Tries each least set of invokes that lets some call return.
  bool go_on(CallSet begun, CallSet returned) {
    CallSet may_begin = 0;
    CallSet left = 0;
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      if ((calls_[i].previous & ~returned) == 0) may_begin |= bit(i);
      if (calls_[i].returns && (returned & bit(i)) == 0) left |= bit(i);
    }
    if (left == 0) {
      stamp(order_.invoke, may_begin & ~begun, begun, returned);
      return stops_(order_);
    }
    const auto needs = [&](std::size_t i) { return (calls_[i].begun | bit(i)) & ~begun; };
    for (CallSet rest = left & may_begin; rest != 0; rest &= rest - 1) {
      const auto first = static_cast<std::size_t>(std::countr_zero(rest));
      const CallSet invokes = needs(first);
      CallSet responses = 0;
      bool is_least = (invokes & ~may_begin) == 0;
      for (CallSet others = left & may_begin; others != 0 && is_least; others &= others - 1) {
        const auto other = static_cast<std::size_t>(std::countr_zero(others));
        if ((needs(other) & ~invokes) != 0) continue;
        responses |= bit(other);
        is_least = needs(other) == invokes && other >= first;
      }
      if (!is_least) continue;
      stamp(order_.invoke, invokes, begun, returned);
      stamp(order_.response, responses, begun | invokes, returned);
      if (go_on(begun | invokes, returned | responses)) return true;
    }
    return false;
  }

 private:
  static CallSet bit(std::size_t call) { return CallSet{1} << call; }

  static void stamp(std::array<int, kMostOrderedCalls>& stamps, CallSet calls, CallSet begun,
                    CallSet returned) {
    for (int next = std::popcount(begun) + std::popcount(returned); calls != 0; calls &= calls - 1)
      stamps[static_cast<std::size_t>(std::countr_zero(calls))] = next++;
  }

  std::span<const CallBounds> calls_;
  const std::function<bool(const CallOrder&)>& stops_;
  CallOrder order_{};
};

}  // namespace

bool any_strictest_order(std::span<const CallBounds> calls,
                         const std::function<bool(const CallOrder&)>& stops) {
  return OrderSearch(calls, stops).go_on(0, 0);
}

}  // namespace linpoint::detail
