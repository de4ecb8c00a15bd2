#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/models/overwriting.hpp"

namespace linpoint::detail {
namespace {

enum : Verb { kRead, kWrite, kCas, kSwap, kFetchAdd, kFetchMax };

/// What a fetch_add or fetch_max stores; nothing if `old` is no number. Unset counts as 0 in a sum
/// and as the least value in a maximum. Sums wrap at 64 bits.
std::optional<Value> computed(const Call& call, Value old) {
  if (old.is_null()) return call.args;
  if (old.type() != Value::Type::number) return std::nullopt;
  if (call.verb == kFetchMax) return std::max(old, call.args, value_less);
  std::int64_t sum = 0;
  if (!int_of(old)) return std::nullopt;
  __builtin_add_overflow(old.as_int(), call.args.as_int(), &sum);
  return sum;
}

class RegisterReference final : public Reference {
 public:
  explicit RegisterReference(Value initial) : value_(initial) {}

  bool apply(const Call& call, Index /*thread*/) override {
    Value answer = value_;
    if (call.verb == kCas) {
      answer = value_ == call.arg(0);
      if (answer == true) value_ = call.arg(1);
    } else if (call.verb == kWrite || call.verb == kSwap) {
      value_ = call.args;
    } else if (call.verb != kRead) {
      const auto next = computed(call, value_);
      if (!next) return false;
      value_ = *next;
    }
    return call.pending || call.verb == kWrite || call.result == answer;
  }
  std::string describe() const override { return brief(value_); }

 private:
  Value value_;
};

class RegisterMachine;

class RegisterModel final : public OverwritingModelFor<RegisterModel, RegisterMachine> {
 public:
  explicit RegisterModel(Value params) : initial(params["initial"]) {}

  Value initial;

  std::string name() const override { return "register"; }
  std::vector<Signature> signatures() const override {
    return {{"read", kRead, 0, Returns::value, {"get", "load", "r"}},
            {"write", kWrite, 1, Returns::nothing, {"set", "store", "put", "w"}},
            {"cas",
             kCas,
             2,
             Returns::boolean,
             {"compare_and_set", "compare_and_swap", "compare_exchange"}},
            {"swap", kSwap, 1, Returns::value, {"exchange", "get_and_set"}},
            {"fetch_add", kFetchAdd, 1, Returns::value, {"get_and_add"}},
            {"fetch_max", kFetchMax, 1, Returns::value}};
  }
  std::unique_ptr<Reference> reference() const override {
    return std::make_unique<RegisterReference>(initial);
  }
  std::string call_error(const Call& call) const override {
    if (call.verb == kFetchAdd && !int_of(call.args)) return "fetch_add takes a 64-bit integer";
    if (call.verb == kFetchMax && call.args.type() != Value::Type::number) {
      return "fetch_max takes a number";
    }
    return {};
  }
  /// Independent registers are the keys of a map.
  ImportRules import_rules() const override { return {.keyed_model = "kv"}; }
  void forget_nil_reads(Op& op, Verb verb) const override {
    if (verb == kRead) forget_result_if_nil(op);
  }

  bool read_only(const Call& call) const override {
    return call.verb == kRead || (call.verb == kCas && call.result == false);
  }
  std::optional<Value> observed(const Call& call) const override {
    if (call.verb == kCas) return call.result == false ? std::nullopt : std::optional(call.arg(0));
    if (call.pending || call.verb == kWrite) return std::nullopt;
    return call.result;
  }
};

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
    return word_of(
        computed(timeline_.call(p), value_of_word(state)).value_or(value_of_word(state)));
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
    if (call.verb == kCas && call.result == false) return {word_of(call.arg(0)), 0, Test::unequal};
    Rule rule;
    if (const auto seen = model.observed(call)) rule = {word_of(*seen), 0, Test::equal};
    if (call.verb == kRead) return rule;
    if (call.verb >= kFetchAdd && call.pending) return {.store = Store::computed};
    const std::optional<Value> stored = call.verb == kCas       ? call.arg(1)
                                        : call.verb < kFetchAdd ? call.args
                                                                : computed(call, call.result);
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

std::unique_ptr<Model> make_register(Value params) {
  return std::make_unique<RegisterModel>(params);
}

}  // namespace linpoint::detail
