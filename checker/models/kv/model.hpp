// A map of independent keys. A key is absent while it holds the initial value, and `delete` puts it
// back to that value.
#pragma once

#include "checker/models/shared/key_counts.hpp"
#include "checker/models/shared/overwriting.hpp"

namespace linpoint::detail {

/// What a call of a map does to its key, given its result: a test of the value that it finds, and
/// then a change. A pending call is described as if it took effect.
struct KeyEffect {
  enum class Test : std::uint8_t { none, equals, differs };
  enum class Change : std::uint8_t { none, store, append };

  Test test = Test::none;
  Value compared = {};
  Change change = Change::none;
  Value operand = {};
};

class KvModel final : public OverwritingModel {
 public:
  enum : Verb { kGet, kPut, kAppend, kDelete, kCas, kInsert, kRemove };

  explicit KvModel(Value params);

  Value initial;
  bool returns_previous;  // `put` returns the old value, and `delete` whether there was one.

  KeyEffect effect(const Call& call) const;

  std::string name() const override { return "kv"; }
  std::vector<Signature> signatures() const override;
  std::unique_ptr<Reference> reference() const override;
  std::string call_error(const Call& call) const override;
  std::vector<std::string> unchecked_results(const BoundHistory& history) const override;
  WeakerContracts weaker_contracts() const override { return {.gauges = {kIsEmpty, kKeyCount}}; }

  bool keyed() const override { return true; }
  Value key(const Call& call) const override { return call.arity <= 1 ? call.args : call.arg(0); }
  bool spans_keys(Verb verb) const override { return counts_keys(verb); }
  bool read_only(const Call& call) const override {
    return effect(call).change == KeyEffect::Change::none;
  }

  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;

 private:
  std::optional<Value> observed(const Call& call) const override;
  TimelineDecision search_plainly(const Timeline& timeline, const Budget& budget) const override;
  std::optional<Actions> actions(const Timeline& timeline) const override;
  void with_sources(const Timeline& timeline,
                    const std::function<void(const Sources&)>& use) const override;
};

/// What an append to `value` adds to.
std::string appendable_text(Value value);

}  // namespace linpoint::detail
