// One value that calls read, write, and change atomically.
#pragma once

#include "checker/models/shared/overwriting.hpp"

namespace linpoint::detail {

class RegisterModel final : public OverwritingModel {
 public:
  enum : Verb { kRead, kWrite, kCas, kSwap, kFetchAdd, kFetchMax };

  explicit RegisterModel(Value params) : initial(params["initial"]) {}

  Value initial;

  /// What a fetch_add or fetch_max stores; nothing if `old` is no number. Unset counts as 0 in a
  /// sum and as the least value in a maximum. Sums wrap at 64 bits.
  static std::optional<Value> computed(const Call& call, Value old);

  std::string name() const override { return "register"; }
  std::vector<Signature> signatures() const override;
  std::unique_ptr<Reference> reference() const override;
  std::string call_error(const Call& call) const override;

  bool read_only(const Call& call) const override;
  std::optional<Value> observed(const Call& call) const override;

 private:
  TimelineDecision search_plainly(const Timeline& timeline, const Budget& budget) const override;
  std::optional<Actions> actions(const Timeline& timeline) const override;
  void with_sources(const Timeline& timeline,
                    const std::function<void(const Sources&)>& use) const override;
};

}  // namespace linpoint::detail
