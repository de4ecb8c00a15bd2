// A map of independent keys. `delete` puts a key back to its initial value.
//
// Appends in different orders make factorially many strings, but a string matters only if it can
// grow into one that some operation saw. So the search has a state for each prefix of a string that
// was seen, and one state, junk, for all other strings. In a history without appends, any other
// value that no operation saw is junk too.
#include <algorithm>
#include <unordered_map>

#include "checker/explain/narrator.hpp"
#include "checker/models/overwriting.hpp"
#include "checker/models/value_map.hpp"

namespace linpoint::detail {
namespace {

enum : Verb { kGet, kPut, kAppend, kDelete, kCasKey };

bool is_string(Value value) { return value.type() == Value::Type::string; }

/// What an append adds to.
std::string as_text(Value value) {
  return value.is_null() || is_string(value) ? string_of(value) : value.dump();
}

Value key_of(const Call& call) { return call.arity == 1 ? call.args : call.arg(0); }

class KvReference final : public Reference {
 public:
  explicit KvReference(Value initial) : cells_(initial) {}

  bool apply(const Call& call, Index /*thread*/) override {
    Value& cell = cells_[key_of(call)];
    if (call.verb == kGet) return call.pending || call.result == cell;
    if (call.verb == kCasKey) {
      const bool matches = cell == call.arg(1);
      if (matches) cell = call.arg(2);
      return call.pending || call.result == matches;
    }
    cell = call.verb == kPut      ? call.arg(1)
           : call.verb == kDelete ? cells_.initial()
                                  : Value(as_text(cell) + string_of(call.arg(1)));
    return true;
  }
  std::string describe() const override { return cells_.describe(); }

 private:
  ValueMap cells_;
};

class KvMachine;

class KvModel final : public OverwritingModelFor<KvModel, KvMachine> {
 public:
  explicit KvModel(Value params) : initial(params["initial"]) {}

  Value initial;

  std::string name() const override { return "kv"; }
  std::string state_noun() const override { return "state"; }
  std::vector<Signature> signatures() const override {
    return {{"get", kGet, 1, Returns::value, {"read", "find", "lookup", "r"}},
            {"put", kPut, 2, Returns::nothing, {"write", "set", "w"}},
            {"append", kAppend, 2, Returns::nothing},
            {"delete", kDelete, 1, Returns::nothing, {"del", "erase", "remove"}},
            {"cas", kCasKey, 3, Returns::boolean, {"compare_and_set", "compare_and_swap"}}};
  }
  std::unique_ptr<Reference> reference() const override {
    return std::make_unique<KvReference>(initial);
  }
  std::string call_error(const Call& call) const override {
    return call.verb == kAppend && !is_string(call.arg(1)) ? "append takes a string" : "";
  }
  ImportRules import_rules() const override {
    return {.key = ImportRules::Key::first_argument, .needs_key = true};
  }
  void forget_nil_reads(Op& op, Verb verb) const override {
    if (verb == kGet) forget_result_if_nil(op);
  }

  bool keyed() const override { return true; }
  Value key(const Call& call) const override { return key_of(call); }
  bool read_only(const Call& call) const override {
    return call.verb == kGet || (call.verb == kCasKey && call.result == false);
  }
  std::optional<Value> observed(const Call& call) const override {
    if (call.verb == kCasKey && call.result != false) return call.arg(1);
    return call.verb == kGet && !call.pending ? std::optional(call.result) : std::nullopt;
  }

  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override {
    const auto appends = [&](Index id) { return history.call(id).verb == kAppend; };
    if (std::ranges::none_of(history.chronological, appends))
      return OverwritingModel::explain(history, witness, decide);
    // A string can be built in many ways, so "never written" and "overwritten" do not apply.
    const Narrator say(*this, history, witness);
    const std::string seen = as_text(observed(history.call(witness.culprit)).value_or(Value()));
    const bool overwrites =
        !say.where([](const Call& call) { return call.verb != kAppend && call.verb != kGet; })
             .empty();
    for (const Index id : witness.ids) {
      if (overwrites || !appends(id) || !history.precedes(id, witness.culprit)) continue;
      const Value piece = history.call(id).arg(1);
      if (seen.find(piece.as_string()) != std::string::npos) continue;
      return {"lost",
              "a read misses the append of " + brief(piece),
              {say.must_come_first(id, witness.culprit),
               "Nothing that could have come between them overwrote the key."}};
    }
    return say.no_order_fits(overwrites && read_only(history.call(witness.culprit)) ? "stale-read"
                                                                                    : "other");
  }
};

class KvMachine : public CallMachine {
 public:
  KvMachine(const KvModel& model, const Timeline& timeline)
      : CallMachine(timeline), operands_(timeline.size()) {
    const auto compared = [&](Index p) {
      return call(p).verb == kCasKey ? call(p).arg(1) : call(p).result;
    };
    for (Index p = 0; p < timeline.size(); ++p) {
      appends_ |= call(p).verb == kAppend;
      if (is_string(compared(p))) seen_.push_back(compared(p).as_string());
    }
    std::ranges::sort(seen_);
    seen_.erase(std::unique(seen_.begin(), seen_.end()), seen_.end());
    for (Index p = 0; p < timeline.size(); ++p) {
      const bool compares = call(p).verb == kGet || call(p).verb == kCasKey;
      if (compares && !is_string(compared(p))) number(compared(p));
    }
    initial_ = state_of(model.initial);
    for (Index p = 0; p < timeline.size(); ++p) {
      const Call& own = call(p);
      Operands& made = operands_[p] = {kJunk, initial_, {}};
      if (own.verb == kGet || own.verb == kCasKey) made.compared = state_of(compared(p));
      if (own.verb == kPut || own.verb == kCasKey) made.stored = state_of(own.args.items().back());
      if (own.verb == kAppend) made.piece = own.arg(1).as_string();
    }
  }

  State initial() const { return initial_; }
  std::optional<State> step(State state, Index p) const {
    const Operands& own = operands_[p];
    if (call(p).verb == kAppend) return extended(state, own.piece);
    if (blind(p)) return own.stored;
    if (refused(p)) return state_if(state != own.compared, state);
    return state_if(state == own.compared, call(p).verb == kGet ? state : own.stored);
  }
  bool read_only(Index p) const { return call(p).verb == kGet || refused(p); }
  bool alike(Index a, Index b) const {
    if (!blind(a) || !blind(b)) return CallMachine::alike(a, b);
    return key_of(call(a)) == key_of(call(b)) && operands_[a].stored == operands_[b].stored;
  }
  bool blind(Index p) const { return call(p).verb == kPut || call(p).verb == kDelete; }
  std::optional<State> overwrites_with(Index p) const {
    return state_if(!read_only(p) && call(p).verb != kAppend, operands_[p].stored);
  }
  bool may_reach(State state, Index p) const {
    if (step(state, p) || (appends_ && refused(p))) return true;
    const State goal = operands_[p].compared;
    if (!appends_ || state == kJunk || goal >= kOther) return false;
    return prefix(goal).starts_with(state >= kOther ? other_texts_[state - kOther] : prefix(state));
  }

 private:
  // The state for a prefix packs two numbers: the index in `seen_` of the first string with that
  // prefix, and the prefix's length. Values that are not strings are numbered from kOther.
  static constexpr State kOther = State{1} << 62;
  static constexpr State kJunk = State{1} << 63;

  struct Operands {
    State compared;
    State stored;
    std::string_view piece;
  };

  bool refused(Index p) const { return call(p).verb == kCasKey && call(p).result == false; }
  std::string_view prefix(State state) const {
    return seen_[state >> 32].substr(0, state & 0xffffffff);
  }

  /// The state of the string `head` + `tail`. The caller knows that no string in `seen_` before
  /// index `from` starts with it.
  State locate(std::size_t from, std::string_view head, std::string_view tail) const {
    const auto less = [&](std::string_view text) {
      return text.starts_with(head) ? text.substr(head.size()) < tail : text < head;
    };
    const auto found =
        std::partition_point(seen_.begin() + static_cast<std::ptrdiff_t>(from), seen_.end(), less);
    if (found == seen_.end() || !found->starts_with(head) ||
        !found->substr(head.size()).starts_with(tail))
      return kJunk;
    return static_cast<State>(found - seen_.begin()) << 32 | (head.size() + tail.size());
  }

  State extended(State state, std::string_view piece) const {
    if (state == kJunk) return kJunk;
    return state >= kOther ? locate(0, other_texts_[state - kOther], piece)
                           : locate(state >> 32, prefix(state), piece);
  }

  State state_of(Value value) {
    if (is_string(value)) return locate(0, {}, value.as_string());
    return appends_ || others_.contains(value) ? number(value) : kJunk;
  }

  State number(Value value) {
    const auto [entry, added] = others_.try_emplace(value, kOther + others_.size());
    if (added) other_texts_.push_back(appends_ ? as_text(value) : "");
    return entry->second;
  }

  std::vector<std::string_view> seen_;  // Sorted.
  std::unordered_map<Value, State, ValueHash> others_;
  std::vector<std::string> other_texts_;
  std::vector<Operands> operands_;
  State initial_ = 0;
  bool appends_ = false;
};

}  // namespace

std::unique_ptr<Model> make_kv(Value params) { return std::make_unique<KvModel>(params); }

}  // namespace linpoint::detail
