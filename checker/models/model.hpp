// A sequential specification with its parameters, and how to decide and explain its histories.
//
// Each model has a folder beside this file, and a line in registry.cpp. A verdict and a witness
// need only four methods: `name`, `signatures` and `reference` from Semantics, and `search`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "checker/engine/decision.hpp"
#include "checker/explain/reducer.hpp"
#include "checker/explain/witness.hpp"
#include "checker/semantics/semantics.hpp"

namespace linpoint::detail {

/// Parameters under which a model promises less. A report says which would excuse a violation.
struct WeakerContracts {
  std::vector<Value> params = {};      // Each gives up one promise.
  std::optional<Value> combined = {};  // Gives up all of them, if there are several.
  /// The first `graded` of `params` are ever weaker forms of one promise. A report's text names
  /// only the first of those that passes.
  std::size_t graded = 0;
  std::vector<Value> mixtures = {};  // Stronger than `combined`, and the strongest first.
  /// Calls such as `size`, which a user may choose to leave unchecked.
  std::vector<Verb> gauges = {};
};

class Model : public Semantics {
 public:
  /// Decides a timeline under any model, with the best engine for it. The engines are chosen in a
  /// higher layer, which passes this function down.
  using Decider = TimelineDecision (*)(const Model& model, const Timeline& timeline,
                                       const Budget& budget);

  /// A fast algorithm, about O(n log n), for the timelines that meet some condition. It returns
  /// nothing for any other timeline, which then goes to `search`.
  virtual std::optional<TimelineDecision> monitor(const Timeline& /*timeline*/,
                                                  const Budget& /*budget*/) const {
    return std::nullopt;
  }
  /// Decides a timeline without the help of a monitor.
  virtual TimelineDecision search(const Timeline& timeline, const Budget& budget) const = 0;
  /// Whether values leave in an order given by their size, and not by when they were added. A test
  /// of such a model should not add its values in rising order.
  virtual bool orders_by_value() const { return false; }

  /// Shrinks a violation to a witness. Each step must be one that would keep a linearizable history
  /// linearizable, or the shrinking could invent a violation.
  virtual Witness reduce(const Violation& violation, Reducer& reducer) const;
  /// Says in words what a witness shows. `decide` can try the witness under a variant of the model.
  virtual Explanation explain(const BoundHistory& history, const Witness& witness,
                              Decider decide) const;
  /// How to make histories like this easier to decide.
  virtual std::string advice() const { return {}; }
  virtual WeakerContracts weaker_contracts() const { return {}; }
  /// Warnings for a history that passes, about results in it that the model did not look at.
  virtual std::vector<std::string> unchecked_results(const BoundHistory& /*history*/) const {
    return {};
  }
};

}  // namespace linpoint::detail
