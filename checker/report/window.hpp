// The part of a history that a page shows, with a legal order through it and the model's states.
#pragma once

#include <string>
#include <unordered_map>

#include "checker/report/report.hpp"

namespace linpoint::detail {

class Window {
 public:
  /// The report must have a history, and be a pass or a violation.
  explicit Window(const Report& report);

  struct Step {
    Index place;  // In the order.
    std::string state;
  };

  struct View {
    Indices ids;                            // Chronological.
    std::vector<Index> skipped_before;      // For each, how many were left out just before it.
    std::unordered_map<Index, Step> steps;  // For those that are in the order.
    std::string final_state;
  };

  /// About `most` operations: a pass's first, or a witness with its neighbours.
  View view(std::size_t most) const;
  /// Whether the order is only of the witness, because the whole history fails even earlier.
  bool witness_only() const { return witness_only_; }

 private:
  void order_before_culprit();

  const Report& report_;
  BoundHistory bound_;
  Indices order_;
  std::int64_t cut_ = kNever;
  bool witness_only_ = false;
};

}  // namespace linpoint::detail
