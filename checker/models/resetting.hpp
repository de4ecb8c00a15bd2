// Models in which most writes erase the past: registers, and each key of a map.
//
// There, a few operations with all their possible sources make a history of their own, which is
// linearizable if the whole is. Such a neighbourhood gives a small witness, and can refute a
// history that is too wide to search to the end.
#pragma once

#include <functional>

#include "checker/models/keys.hpp"
#include "checker/search/sources.hpp"

namespace linpoint::detail {

class ResettingModel : public Model {
 public:
  Decision search(const Timeline& timeline, const Budget& budget) const final;
  Witness reduce(const Violation& violation, Reducer& reducer) const final;
  Explanation explain(const BoundHistory& history, const Witness& witness) const override;
  std::string advice() const override;
  Hardness hardness() const override { return Hardness::width; }

 protected:
  /// The value that a completed call must have found, if it names one.
  virtual std::optional<Value> observed(const Call& call) const = 0;
  virtual Decision search_plainly(const Timeline& timeline, const Budget& budget) const = 0;
  /// Calls `use` with the sources of a timeline that has one key.
  virtual void with_sources(const Timeline& timeline,
                            const std::function<void(const Sources&)>& use) const = 0;

 private:
  bool refuted_near(const Timeline& timeline, Index centre, const Budget& budget) const;
};

/// Connects a ResettingModel to its machine, which is built from the model and a timeline.
template <class Self, class M>
class ResettingModelFor : public ResettingModel {
  Decision search_plainly(const Timeline& timeline, const Budget& budget) const final {
    return search_by_key(*this, timeline, M(static_cast<const Self&>(*this), timeline), budget);
  }
  void with_sources(const Timeline& timeline,
                    const std::function<void(const Sources&)>& use) const final {
    M machine(static_cast<const Self&>(*this), timeline);
    use(Sources::of(timeline, machine));
  }
};

}  // namespace linpoint::detail
