// The base for models in which most writes replace the whole state: a register, or one key of a
// map.
//
// In such a model, a read depends only on the few writes that it can have seen, its sources (see
// search/sources.hpp). A few operations together with all their sources are called a neighbourhood.
// A neighbourhood is a history of its own, and is linearizable if the whole history is. So one that
// fails is a small witness, and it can refute a history that has too much concurrency to search to
// the end.
//
// The search and the sweep (search/sweep.hpp) take turns, with four times the steps in each round.
// Where either gets stuck, the neighbourhoods of that place are tried.
#pragma once

#include <functional>

#include "checker/models/model.hpp"
#include "checker/search/action.hpp"
#include "checker/search/keys.hpp"
#include "checker/search/sources.hpp"

namespace linpoint::detail {

class OverwritingModel : public Model {
 public:
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;
  std::string advice() const override;

  /// The search alone.
  virtual TimelineDecision search_plainly(const Timeline& timeline, const Budget& budget) const = 0;
  /// The operations of a timeline that has one key; nothing if one does more than test and store.
  virtual std::optional<Actions> actions(const Timeline& timeline) const = 0;
  /// Calls `use` with the sources of a timeline that has one key.
  virtual void with_sources(const Timeline& timeline,
                            const std::function<void(const Sources&)>& use) const = 0;

 protected:
  /// The value that a completed call must have found, if it names one.
  virtual std::optional<Value> observed(const Call& call) const = 0;

 private:
  TimelineDecision sweep_within(const Timeline& timeline, const Budget& budget) const;
  bool refuted_near(const Timeline& timeline, Index centre, Index pending,
                    const Budget& budget) const;
};

}  // namespace linpoint::detail
