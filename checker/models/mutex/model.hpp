// A lock with one exclusive holder, the writer, or any number of shared ones, the readers. Any
// thread may release. An argument, if there is one, names one of several locks.
#pragma once

#include "checker/models/shared/toggle.hpp"

namespace linpoint::detail {

/// What a call does to its lock, given its result. A pending try is described as if it succeeded.
struct LockStep {
  /// A `refused` try failed, so the lock must have been held in a conflicting way. An `excused` try
  /// failed too, but the contract allows that whatever the lock's state.
  enum class Kind : std::uint8_t { acquire, release, refused, excused };

  Kind kind = Kind::acquire;
  bool shared = false;

  bool failed() const { return kind == Kind::refused || kind == Kind::excused; }
  friend bool operator==(LockStep, LockStep) = default;
};

class MutexModel final : public ToggleModel {
 public:
  explicit MutexModel(Value params);

  LockStep step(const Call& call) const;

  std::string name() const override { return "mutex"; }
  std::vector<Signature> signatures() const override;
  std::unique_ptr<Reference> reference() const override;
  std::string call_error(const Call& call) const override;
  std::vector<bool> contended(const BoundHistory& history) const override;
  WeakerContracts weaker_contracts() const override;
  bool keyed() const override { return true; }
  Value key(const Call& call) const override { return call.args; }

  Toggle toggle(const Call& call) const override;
  bool only_toggles(const Timeline& timeline) const override;
  std::optional<TimelineDecision> monitor(const Timeline& timeline,
                                          const Budget& budget) const override;
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;

 private:
  Value params_;
  bool spurious_;     // A failed try proves nothing.
  bool approximate_;  // Nor does one that overlaps another thread's call of the same lock.
};

}  // namespace linpoint::detail
