// Where operations go in a picture of a history, on the terminal or on a page.
#pragma once

#include <string>
#include <vector>

#include "checker/explain/witness.hpp"

namespace linpoint::detail {

/// Invokes and responses are numbered in order. Two bars overlap exactly if neither operation
/// precedes the other, as far as tied stamps allow that to be drawn. Pending operations end after
/// all the rest.
struct Layout {
  /// `ids` is in chronological order.
  Layout(const HistoryData& history, const Indices& ids);

  struct Bar {
    std::size_t start;
    std::size_t end;
    std::size_t row;
  };
  std::vector<Bar> bars;
  std::vector<std::string> rows;  // A thread has a second one only beside a pending operation.
  std::size_t events = 0;
};

/// At most `most` of the witness's operations: the culprit, and those nearest before it.
Indices near_culprit(const Witness& witness, std::size_t most);

}  // namespace linpoint::detail
