#pragma once

#include <vector>

#include "checker/base/decimal.hpp"
#include "checker/history/history.hpp"

namespace linpoint::detail {

/// Stamps that are not 64-bit integers: fractions, or larger numbers.
class NonIntegerStamps {
 public:
  void add(Index id, bool response, Decimal stamp) {
    stamps_.push_back({std::move(stamp), id, response});
  }

  /// Makes every stamp of the history an integer, with no change to their order or their ties. It
  /// multiplies them by a power of ten where that fits, and else replaces them by their ranks.
  void make_integers(HistoryData& history);

 private:
  struct Stamp {
    Decimal value;
    Index id;
    bool response;
  };
  std::vector<Stamp> stamps_;
};

}  // namespace linpoint::detail
