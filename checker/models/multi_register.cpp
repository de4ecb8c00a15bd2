// Registers that are read and written together, atomically.
//
// A txn's arguments are its steps, ["read", key, value] and ["write", key, value]. The values read
// may instead be in its result: the steps again, or the values of all steps or of the reads alone.

#include <algorithm>

#include "checker/explain/narrator.hpp"
#include "checker/models/model.hpp"
#include "checker/models/txn_neighbourhood.hpp"
#include "checker/models/value_map.hpp"
#include "checker/search/search.hpp"
#include "checker/search/shared_trees.hpp"

namespace linpoint::detail {
namespace {

std::optional<TxnStep> step_in(Value step) {
  const std::span<const Value> parts = step.items();
  std::string verb = parts.empty() ? "" : lowercase(string_of(parts[0]));
  if (verb.starts_with(':')) verb.erase(0, 1);
  const bool writes = verb == "write" || verb == "w";
  if ((!writes && verb != "read" && verb != "r") || parts.size() < (writes ? 3U : 2U) ||
      parts.size() > 3)
    return std::nullopt;
  return TxnStep{writes, parts[1], parts.size() == 3 ? parts[2] : Value()};
}

/// Nothing if the call is ill-formed. A pending call's reads are left out.
std::optional<std::vector<TxnStep>> steps_of(const Call& call) {
  const bool single = call.arity == 1 && step_in(call.args);
  std::vector<TxnStep> steps;
  std::size_t reads = 0;
  bool unanswered = false;
  for (const Value item : single ? std::span(&call.args, 1) : call.args.items()) {
    const auto step = step_in(item);
    if (!step) return std::nullopt;
    if (step->writes || !call.pending) steps.push_back(*step);
    reads += step->writes ? 0 : 1;
    unanswered |= item.items().size() == 2;
  }
  if (call.arity == 1 && call.args.type() != Value::Type::array) return std::nullopt;
  if (call.pending) return steps;
  if (call.result.type() != Value::Type::array)
    return unanswered ? std::nullopt : std::optional(steps);

  const std::span<const Value> answers = call.result.items();
  if (answers.size() != steps.size() && answers.size() != reads) return std::nullopt;
  auto answer = answers.begin();
  for (TxnStep& step : steps) {
    if (step.writes && answers.size() != steps.size()) continue;
    const auto echo = step_in(*answer);
    if (!step.writes) step.value = echo && echo->key == step.key ? echo->value : *answer;
    ++answer;
  }
  return steps;
}

/// A completed txn's steps as arguments, without the reads that returned null.
std::vector<Value> without_null_reads(const Call& call) {
  const auto steps = steps_of(call);
  if (!steps) return {call.args};
  std::vector<Value> args;
  for (const TxnStep& step : *steps) {
    if (step.writes || !step.value.is_null())
      args.push_back(make_array({step.writes ? "write" : "read", step.key, step.value}));
  }
  return args;
}

class MultiRegisterReference final : public Reference {
 public:
  explicit MultiRegisterReference(Value initial) : cells_(initial) {}
  bool apply(const Call& call, Index /*thread*/) override {
    return std::ranges::all_of(*steps_of(call), [&](const TxnStep& step) {
      if (step.writes) cells_[step.key] = step.value;
      return cells_[step.key] == step.value;
    });
  }
  std::string describe() const override { return cells_.describe(); }

 private:
  ValueMap cells_;
};

/// A state is an array of the registers' words, each relative to the initial value.
class MultiRegisterMachine : public CallMachine {
 public:
  MultiRegisterMachine(const Timeline& timeline, Value initial)
      : CallMachine(timeline), txns_(timeline.size()) {
    InternTable keys(1);
    for (Index p = 0; p < timeline.size(); ++p) {
      const std::vector<TxnStep> steps = *steps_of(call(p));
      for (const TxnStep& step : steps) {
        const std::uint64_t key = word_of(step.key);
        txns_[p].push_back(
            {step.writes, keys.intern(&key).id, word_of(step.value) ^ word_of(initial)});
      }
    }
  }

  State initial() const { return SharedTrees::kEmpty; }
  std::optional<State> step(State state, Index p) {
    for (const Access& access : txns_[p]) {
      if (access.writes) {
        state = trees_.set(state, access.key, access.word);
      } else if (trees_.get(state, access.key) != access.word) {
        return std::nullopt;
      }
    }
    return state;
  }
  bool read_only(Index p) const { return std::ranges::none_of(txns_[p], &Access::writes); }
  std::size_t bytes() const { return trees_.bytes(); }

 private:
  struct Access {
    bool writes;
    Index key;
    std::uint64_t word;
  };
  std::vector<std::vector<Access>> txns_;
  SharedTrees trees_;
};

class MultiRegisterModel final : public Model {
 public:
  explicit MultiRegisterModel(Value initial) : initial_(initial) {}

  std::string name() const override { return "multi-register"; }
  std::string state_noun() const override { return "state"; }
  std::vector<Signature> signatures() const override {
    return {{"txn", 0, kAnyArity, Returns::nothing, {"transaction"}}};
  }
  std::unique_ptr<Reference> reference() const override {
    return std::make_unique<MultiRegisterReference>(initial_);
  }
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override {
    return run_search(timeline, MultiRegisterMachine(timeline, initial_), budget);
  }
  std::string call_error(const Call& call) const override {
    return steps_of(call)
               ? ""
               : R"(each step of a txn must be ["read", key, value] or ["write", key, value], and a result must match them)";
  }
  ImportRules import_rules() const override { return {.key = ImportRules::Key::in_each_step}; }
  void forget_nil_reads(Op& op, Verb verb) const override {
    op.set_args(without_null_reads(Call::of(op, verb, false)));
    op.result = {};
    op.has_result = false;
  }

  bool read_only(const Call& call) const override {
    return std::ranges::none_of(*steps_of(call), &TxnStep::writes);
  }

  Witness reduce(const Violation& violation, Reducer& reducer) const override {
    const Timeline timeline(reducer.history(), violation.ids);
    const TxnNeighbourhoods close(timeline, txn_steps(timeline));
    const auto witness = failing_neighbourhood(timeline, violation, std::cref(close), reducer);
    return witness ? *witness : Model::reduce(violation, reducer);
  }

  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider /*decide*/) const override {
    const Narrator say(*this, history, witness);
    const std::vector<TxnStep> steps = *steps_of(history.call(witness.culprit));
    for (const TxnStep& read : steps) {
      const auto supplies = [&](const TxnStep& step) {
        return step.writes && step.key == read.key && step.value == read.value;
      };
      if (read.value == initial_ || !say.where([&](const Call& call) {
                                          return std::ranges::any_of(*steps_of(call), supplies);
                                        })
                                         .empty())
        continue;
      return say.never_written(read.value);
    }
    return say.no_order_fits(read_only(history.call(witness.culprit)) ? "stale-read" : "other");
  }

 private:
  Value initial_;
};

}  // namespace

std::vector<std::vector<TxnStep>> txn_steps(const Timeline& timeline) {
  std::vector<std::vector<TxnStep>> txns(timeline.size());
  for (Index p = 0; p < timeline.size(); ++p) txns[p] = *steps_of(timeline.call(p));
  return txns;
}

std::unique_ptr<Model> make_multi_register(Value params) {
  return std::make_unique<MultiRegisterModel>(params["initial"]);
}

}  // namespace linpoint::detail
