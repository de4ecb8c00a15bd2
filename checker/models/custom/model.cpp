// Runs a user's model in the search. Its states are numbered as they appear, and the result of each
// step is cached.
#include "checker/models/custom/model.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/search/keys.hpp"
#include "checker/search/power_set.hpp"

namespace linpoint::detail {
namespace {

using UserStates = std::vector<UserModel::State>;

class CustomModel final : public Model {
 public:
  CustomModel(const UserModel& model, std::vector<CustomOperation> operations)
      : user(model), operations_(std::move(operations)) {
    if (operations_.size() > 256) throw Error("a model can have up to 256 operations");
  }

  const UserModel& user;

  /// A model sees what was called, and not when.
  Operation operation(const Call& call, Index thread) const {
    Operation made{.op = operations_[call.verb].name};
    if (thread != kNone) made.thread = thread;
    if (call.arity == 1) made.args = {call.args};
    if (call.arity > 1) made.args.assign(call.args.items().begin(), call.args.items().end());
    if (!call.pending) made.result = call.result, made.response = 0;
    return made;
  }

  void step(const UserModel::State& state, const Operation& operation, UserStates& next) const {
    try {
      user.step(state, operation, next);
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      throw Error(fmt::format("the specification threw on {}: {}", operation.op, error.what()));
    }
  }

  std::string name() const override { return kCustomModel; }
  std::string noun() const override { return "state"; }
  std::vector<Signature> signatures() const override {
    std::vector<Signature> all;
    for (const CustomOperation& op : operations_)
      all.push_back({op.name, static_cast<Verb>(all.size()), kAnyArity, Returns::unchecked});
    return all;
  }
  std::unique_ptr<Reference> reference() const override;
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;
  bool read_only(const Call& call) const override { return operations_[call.verb].read_only; }
  bool keyed() const override { return user.partitioned(); }
  Value key(const Call& call) const override { return user.partition(operation(call, kNone)); }
  std::string advice() const override {
    return "A state with operator== and a hash lets the search skip what it has seen.";
  }

 private:
  std::vector<CustomOperation> operations_;
};

class CustomReference final : public Reference {
 public:
  explicit CustomReference(const CustomModel& model) : model_(model) {}

  bool apply(const Call& call, Index thread) override {
    latest_ = model_.key(call);
    UserStates& states = states_.try_emplace(latest_, 1, model_.user.initial()).first->second;
    UserStates all;
    for (const auto& state : states) model_.step(state, model_.operation(call, thread), all);
    states.clear();
    for (const auto& state : all) {
      if (std::ranges::none_of(states,
                               [&](const auto& kept) { return model_.user.equal(kept, state); }))
        states.push_back(state);
    }
    return !states.empty();
  }

  std::string describe() const override {
    std::vector<std::string> texts;
    for (const auto& state : states_of(latest_)) {
      if (std::string text = model_.user.describe(state); !text.empty())
        texts.push_back(std::move(text));
    }
    return shortened(listed(texts, "or"), 200);
  }

  /// What the model says that the call returns now, where that is not its recorded result.
  std::vector<std::string> other_results(const Call& call, Index thread) const {
    std::vector<std::string> texts;
    for (const auto& state : states_of(model_.key(call))) {
      std::optional<Value> result;
      try {
        result = model_.user.expected(state, model_.operation(call, thread));
      } catch (const std::exception&) {
        continue;  // The verdict stands without it.
      }
      if (result && *result != call.result && std::ranges::count(texts, brief(*result)) == 0)
        texts.push_back(brief(*result));
    }
    return texts;
  }

 private:
  UserStates states_of(Value key) const {
    const auto found = states_.find(key);
    return found != states_.end() ? found->second : UserStates{model_.user.initial()};
  }

  const CustomModel& model_;
  std::unordered_map<Value, UserStates, ValueHash> states_;  // By key.
  Value latest_;
};

class CustomMachine {
 public:
  CustomMachine(const CustomModel& model, const Timeline& timeline)
      : model_(model), timeline_(timeline) {
    for (Index p = 0; p < timeline.size(); ++p)
      operations_.push_back(model.operation(timeline.call(p), timeline.op(p).thread));
    number(model.user.initial());
  }

  State initial() const { return 0; }
  void successors(State state, Index p, std::vector<State>& out) {
    const std::uint64_t key = state << 32 | p;
    const auto [step, added] = steps_.intern(&key);
    if (added) {
      UserStates next;
      model_.step(states_[state], operations_[p], next);
      for (auto& box : next)
        targets_.push_back(read_only(p) ? static_cast<Index>(state) : number(std::move(box)));
      first_target_.push_back(count(targets_));
    }
    out.insert(out.end(), targets_.begin() + first_target_[step],
               targets_.begin() + first_target_[step + 1]);
  }
  bool read_only(Index p) const { return model_.read_only(timeline_.call(p)); }
  bool alike(Index a, Index b) const {
    return timeline_.call(a) == timeline_.call(b) && operations_[a].thread == operations_[b].thread;
  }
  std::size_t bytes() const {
    return state_bytes_ + steps_.bytes() + bytes_of(targets_) + bytes_of(first_target_);
  }

 private:
  /// Gives a state its number, which is that of an equal state if one is found. Only the latest 256
  /// states with the same hash are compared, in case the user's hash is poor. Missing an equal
  /// state slows the search, but cannot change the verdict.
  Index number(UserModel::State state) {
    std::vector<Index>& peers = by_hash_[model_.user.hash(state)];
    for (const Index peer : std::span(peers).last(std::min<std::size_t>(peers.size(), 256))) {
      if (model_.user.equal(states_[peer], state)) return peer;
    }
    state_bytes_ += model_.user.bytes(state) + 100;
    peers.push_back(count(states_));
    states_.push_back(std::move(state));
    return peers.back();
  }

  const CustomModel& model_;
  const Timeline& timeline_;
  std::vector<Operation> operations_;
  UserStates states_;
  std::unordered_map<std::size_t, std::vector<Index>> by_hash_;
  std::size_t state_bytes_ = 0;
  InternTable steps_{1};
  Indices first_target_{0};
  Indices targets_;
};

std::unique_ptr<Reference> CustomModel::reference() const {
  return std::make_unique<CustomReference>(*this);
}

TimelineDecision CustomModel::search(const Timeline& timeline, const Budget& budget) const {
  return search_by_key(*this, timeline, PowerSetMachine(CustomMachine(*this, timeline), budget),
                       budget);
}

Explanation CustomModel::explain(const BoundHistory& history, const Witness& witness,
                                 Decider /*decide*/) const {
  const Narrator say(*this, history, witness);
  Explanation told = say.no_order_fits();
  const Op& culprit = history.op(witness.culprit);
  CustomReference object(*this);
  for (const Index id : witness.order)
    object.apply(history.call(id, culprit.response), history.op(id).thread);
  const std::vector<std::string> results =
      object.other_results(history.call(witness.culprit), culprit.thread);
  if (results.empty()) return told;
  const std::string returns =
      fmt::format("{} returns {}", history.data.call_text(witness.culprit, false),
                  shortened(listed(results, "or"), 200));
  if (!object.describe().empty()) {
    told.reasons.back().pop_back();  // The full stop after the state.
    told.reasons.back() += fmt::format(", where {}.", returns);
  } else if (witness.order.empty()) {
    told.reasons.push_back(fmt::format("At the start, {}.", returns));
  } else {
    told.reasons.push_back(
        fmt::format("For example, after {}, {}.", say.order_before_culprit(), returns));
  }
  return told;
}

}  // namespace

std::unique_ptr<Model> make_custom(const UserModel& user, std::vector<CustomOperation> operations) {
  return std::make_unique<CustomModel>(user, std::move(operations));
}

}  // namespace linpoint::detail
