// Registers that are read and written together, atomically.
//
// A txn's arguments are its steps, ["read", key, value] and ["write", key, value]. The values read
// may instead be in its result: the steps again, or the values of all steps or of the reads alone.
#pragma once

#include "checker/models/model.hpp"

namespace linpoint::detail {

struct TxnStep {
  bool writes;
  Value key;
  Value value;
};

/// Nothing if the call is ill-formed. A pending call's reads are left out.
std::optional<std::vector<TxnStep>> steps_of(const Call& call);
/// The steps of each position of a multi-register's timeline.
std::vector<std::vector<TxnStep>> txn_steps(const Timeline& timeline);

class MultiRegisterModel final : public Model {
 public:
  explicit MultiRegisterModel(Value params) : initial_(params["initial"]) {}

  std::string name() const override { return "multi-register"; }
  std::vector<Signature> signatures() const override;
  std::unique_ptr<Reference> reference() const override;
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  std::string call_error(const Call& call) const override;

  bool read_only(const Call& call) const override;

  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;

 private:
  Value initial_;
};

}  // namespace linpoint::detail
