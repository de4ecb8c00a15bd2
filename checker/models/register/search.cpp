// The search for a register.
#include "checker/models/register/model.hpp"

namespace linpoint::detail {
namespace {

/// A state is the word of the register's value, and each operation is a test and a store.
class RegisterMachine {
 public:
  RegisterMachine(const RegisterModel& model, const Timeline& timeline)
      : timeline_(timeline), initial_(word_of(model.initial)), rules_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) {
      rules_[p] = rule_of(model, timeline.call(p));
      computes_ |= rules_[p].store == Store::computed;
    }
    if (!computes_) merge_unseen_values();
  }

  State initial() const { return initial_; }
  std::optional<State> step(State state, Index p) const {
    const Rule& rule = rules_[p];
    if (!passes(rule, state)) return std::nullopt;
    if (rule.store == Store::nothing) return state;
    if (rule.store == Store::constant) return rule.stored;
    return word_of(RegisterModel::computed(timeline_.call(p), value_of_word(state))
                       .value_or(value_of_word(state)));
  }
  bool read_only(Index p) const { return rules_[p].store == Store::nothing; }
  bool alike(Index a, Index b) const {
    return rules_[a] == rules_[b] &&
           (rules_[a].store != Store::computed || timeline_.call(a) == timeline_.call(b));
  }
  std::size_t bytes() const { return bytes_of(rules_); }

  std::optional<State> overwrites_with(Index p) const {
    return state_if(rules_[p].store == Store::constant, rules_[p].stored);
  }
  bool blind(Index p) const { return overwrites_with(p) && rules_[p].test == Test::always; }
  bool may_reach(State state, Index p) const { return computes_ || passes(rules_[p], state); }

  std::optional<Actions> actions() const {
    if (computes_) return std::nullopt;
    Actions all{initial_, BigVector<Action>(rules_.size())};
    for (Index p = 0; p < rules_.size(); ++p) {
      const Test test = rules_[p].test;
      if (test == Test::never) return std::nullopt;
      all.of[p] = {test == Test::always  ? Action::Test::always
                   : test == Test::equal ? Action::Test::equal
                                         : Action::Test::unequal,
                   rules_[p].operand, overwrites_with(p)};
    }
    return all;
  }

 private:
  enum class Test : std::uint8_t { always, equal, unequal, never };
  enum class Store : std::uint8_t { nothing, constant, computed };
  struct Rule {
    State operand = 0;
    State stored = 0;
    Test test = Test::always;
    Store store = Store::nothing;
    friend bool operator==(const Rule&, const Rule&) = default;
  };

  /// Values that no operation tests for are one state, which makes their writes alike.
  void merge_unseen_values() {
    InternTable tested(1);
    for (const Rule& rule : rules_) {
      if (rule.test != Test::always) tested.intern(&rule.operand);
    }
    std::optional<State> unseen;
    for (Rule& rule : rules_) {
      if (rule.store != Store::constant || tested.contains(&rule.stored)) continue;
      if (!unseen) unseen = rule.stored;
      rule.stored = *unseen;
    }
  }

  static bool passes(const Rule& rule, State state) {
    return rule.test == Test::always ||
           rule.test == (state == rule.operand ? Test::equal : Test::unequal);
  }

  static Rule rule_of(const RegisterModel& model, const Call& call) {
    if (call.verb == RegisterModel::kCas && call.result == false)
      return {word_of(call.arg(0)), 0, Test::unequal};
    Rule rule;
    if (const auto seen = model.observed(call)) rule = {word_of(*seen), 0, Test::equal};
    if (call.verb == RegisterModel::kRead) return rule;
    if (call.verb >= RegisterModel::kFetchAdd && call.pending) return {.store = Store::computed};
    const std::optional<Value> stored = call.verb == RegisterModel::kCas ? call.arg(1)
                                        : call.verb < RegisterModel::kFetchAdd
                                            ? call.args
                                            : RegisterModel::computed(call, call.result);
    if (!stored) return {.test = Test::never};
    // Storing what was there already is only a read.
    if (rule.test == Test::equal && rule.operand == word_of(*stored)) return rule;
    rule.store = Store::constant;
    rule.stored = word_of(*stored);
    return rule;
  }

  const Timeline& timeline_;
  State initial_;
  BigVector<Rule> rules_;
  bool computes_ = false;
};

}  // namespace

TimelineDecision RegisterModel::search_plainly(const Timeline& timeline,
                                               const Budget& budget) const {
  return search_by_key(*this, timeline, RegisterMachine(*this, timeline), budget);
}

std::optional<Actions> RegisterModel::actions(const Timeline& timeline) const {
  return RegisterMachine(*this, timeline).actions();
}

void RegisterModel::with_sources(const Timeline& timeline,
                                 const std::function<void(const Sources&)>& use) const {
  RegisterMachine machine(*this, timeline);
  use(Sources::of(timeline, machine));
}

}  // namespace linpoint::detail
