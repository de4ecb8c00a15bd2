// A counter's *supply* is its pending changes, which a search may use to explain a read. They never
// have to happen, and those of one amount are interchangeable. So all that matters is how many of
// each amount have begun, and how many have been used.
#pragma once

#include <vector>

#include "checker/models/counter/model.hpp"

namespace linpoint::detail {

class CounterSupply {
 public:
  using Usage = std::vector<Index>;  // How many are used of each amount.

  CounterSupply(const CounterModel& model, const Timeline& timeline);

  std::size_t amounts() const { return stocks_.size(); }
  /// The position of the `n`-th change of an amount.
  Index position(std::size_t amount, Index n) const { return stocks_[amount].positions[n]; }

  /// Whether the changes up to the position `horizon` might add up to `gap`, after some of them
  /// have been used for a total of `paid`. True may be wrong, but false is certain.
  bool might_cover(std::int64_t paid, std::int64_t gap, Index horizon) const;
  /// Some ways to make up `gap` from changes that are not yet `used`, those with the fewest changes
  /// first. Each is the new usage. If there is only one amount, these are all the ways.
  std::vector<Usage> covers(const Usage& used, std::int64_t gap, Index horizon) const;

 private:
  struct Stock {
    std::int64_t amount;
    Indices positions;
  };
  struct Totals {
    Index position;
    std::int64_t down;
    std::int64_t up;
  };
  struct Splitter;

  std::vector<Stock> stocks_;   // The largest amounts first, whatever their sign.
  std::vector<Totals> totals_;  // After each change.
  std::int64_t divisor_ = 0;    // Of every amount.
};

}  // namespace linpoint::detail
