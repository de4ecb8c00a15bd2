// Phrases that the models' explanations share.
#pragma once

#include <functional>
#include <string>

#include "checker/explain/witness.hpp"
#include "checker/semantics/semantics.hpp"

namespace linpoint::detail {

class Narrator {
 public:
  Narrator(const Semantics& model, const BoundHistory& history, const Witness& witness)
      : model_(model), history_(history), witness_(witness) {}

  /// "#3 dequeue() -> 1 on thread 0"
  std::string op(Index id) const;
  /// "#1 ... returned before #2 ... began." Where they overlap, it says what orders them.
  std::string must_come_first(Index a, Index b) const;
  /// The witness's operations that satisfy `test`.
  Indices where(const std::function<bool(const Call&)>& test) const;

  /// An explanation for any model: the culprit, and the state in which it does not fit.
  Explanation no_order_fits(const std::string& kind = "other") const;
  /// The culprit saw a value that is neither the initial one nor any write's.
  Explanation never_written(Value value) const;
  std::string state_before_culprit() const;
  /// "#1, #2"
  std::string order_before_culprit() const;

 private:
  const Semantics& model_;
  const BoundHistory& history_;
  const Witness& witness_;
};

}  // namespace linpoint::detail
