// The search for a map.
//
// Appends in different orders make factorially many strings, but a string matters only if it can
// grow into one that some operation saw. So the search has a state for each prefix of a string that
// was seen, and one state, junk, for all other strings. In a history without appends, any other
// value that no operation saw is junk too.
#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "checker/models/kv/model.hpp"

namespace linpoint::detail {
namespace {

bool is_string(Value value) { return value.type() == Value::Type::string; }

class KvMachine : public CallMachine {
  using Test = KeyEffect::Test;
  using Change = KeyEffect::Change;

 public:
  KvMachine(const KvModel& model, const Timeline& timeline)
      : CallMachine(timeline), model_(model), operands_(timeline.size()) {
    const auto compares_with = [&](Value value) {
      if (is_string(value))
        seen_.push_back(value.as_string());
      else
        others_.try_emplace(value, kOther + others_.size());
    };
    for (Index p = 0; p < timeline.size(); ++p) {
      const KeyEffect effect = model.effect(call(p));
      appends_ |= effect.change == Change::append;
      if (effect.test != Test::none) compares_with(effect.compared);
    }
    // A count has to tell an absent key from junk.
    if (spans_keys(model, timeline.history, timeline.ids)) compares_with(model.initial);
    std::ranges::sort(seen_);
    seen_.erase(std::unique(seen_.begin(), seen_.end()), seen_.end());
    other_texts_.resize(others_.size());
    if (appends_) {
      for (const auto& [value, state] : others_)
        other_texts_[state - kOther] = appendable_text(value);
    }
    initial_ = state_of(model.initial);
    for (Index p = 0; p < timeline.size(); ++p) {
      const KeyEffect effect = model.effect(call(p));
      Operands& made = operands_[p] = {effect.test, effect.change};
      if (effect.test != Test::none) made.compared = state_of(effect.compared);
      if (effect.change == Change::store) made.stored = state_of(effect.operand);
      if (effect.change == Change::append) made.piece = effect.operand.as_string();
    }
  }

  /// Makes junk of each stored value that is overwritten before any call compares the key with it.
  /// A search of all keys at once would else try every combination of such values.
  void forget_unseen_stores(const Timeline& timeline) {
    if (appends_) return;
    struct Key {
      Indices stores;        // The completed ones.
      Indices hidden_after;  // For each, the least last slot of it and the later ones.
      std::unordered_map<State, std::vector<std::pair<Index, Index>>>
          tests;  // Position; the greatest last slot so far.
    };
    std::unordered_map<Value, Key, ValueHash> keys;
    for (Index p = 0; p < timeline.size(); ++p) {
      Key& key = keys[model_.key(call(p))];
      if (overwrites_with(p) && !timeline.pending(p)) {
        key.stores.push_back(p);
        key.hidden_after.push_back(timeline.last[p]);
      }
      if (operands_[p].test == Test::none) continue;
      auto& tests = key.tests[operands_[p].compared];
      tests.emplace_back(p, std::max(timeline.last[p], tests.empty() ? 0 : tests.back().second));
    }
    for (auto& [name, key] : keys) {
      std::inclusive_scan(key.hidden_after.rbegin(), key.hidden_after.rend(),
                          key.hidden_after.rbegin(),
                          [](Index a, Index b) { return std::min(a, b); });
    }
    for (Index p = 0; p < timeline.size(); ++p) {
      State& stored = operands_[p].stored;
      if (!overwrites_with(p) || stored == initial_) continue;
      Key& key = keys[model_.key(call(p))];
      const auto next = static_cast<std::size_t>(
          std::ranges::upper_bound(key.stores, timeline.last[p]) - key.stores.begin());
      const Index horizon = next < key.stores.size() ? key.hidden_after[next] : kNone;
      const auto& tests = key.tests[stored];
      const auto end = std::ranges::upper_bound(tests, std::pair(horizon, kNone));
      if (end == tests.begin() || std::prev(end)->second < p) stored = kJunk;
    }
  }

  State initial() const { return initial_; }
  std::optional<State> step(State state, Index p) const {
    const Operands& own = operands_[p];
    if (own.change == Change::append) return extended(state, own.piece);
    const bool legal =
        own.test == Test::none || (state == own.compared) == (own.test == Test::equals);
    return state_if(legal, own.change == Change::store ? own.stored : state);
  }
  bool read_only(Index p) const { return operands_[p].change == Change::none; }
  bool alike(Index a, Index b) const {
    return operands_[a] == operands_[b] && model_.key(call(a)) == model_.key(call(b));
  }
  bool blind(Index p) const { return operands_[p].test == Test::none && overwrites_with(p); }
  std::optional<State> overwrites_with(Index p) const {
    return state_if(operands_[p].change == Change::store, operands_[p].stored);
  }
  bool may_reach(State state, Index p) const {
    if (step(state, p) || (appends_ && operands_[p].test == Test::differs)) return true;
    const State goal = operands_[p].compared;
    if (!appends_ || state == kJunk || goal >= kOther) return false;
    return prefix(goal).starts_with(state >= kOther ? other_texts_[state - kOther] : prefix(state));
  }

  std::optional<Actions> actions() const {
    if (appends_) return std::nullopt;
    Actions all{initial_, BigVector<Action>(operands_.size())};
    for (Index p = 0; p < operands_.size(); ++p) {
      const Test test = operands_[p].test;
      all.of[p] = {test == Test::none     ? Action::Test::always
                   : test == Test::equals ? Action::Test::equal
                                          : Action::Test::unequal,
                   operands_[p].compared, overwrites_with(p)};
    }
    return all;
  }

 private:
  // The state for a prefix packs two numbers: the index in `seen_` of the first string with that
  // prefix, and the prefix's length. Values that are not strings are numbered from kOther.
  static constexpr State kOther = State{1} << 62;
  static constexpr State kJunk = State{1} << 63;

  /// A `KeyEffect`, with states for its values.
  struct Operands {
    Test test = Test::none;
    Change change = Change::none;
    State compared = kJunk;
    State stored = kJunk;
    std::string_view piece = {};
    friend bool operator==(const Operands&, const Operands&) = default;
  };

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
    if (added) other_texts_.push_back(appends_ ? appendable_text(value) : "");
    return entry->second;
  }

  const KvModel& model_;
  std::vector<std::string_view> seen_;  // Sorted.
  std::unordered_map<Value, State, ValueHash> others_;
  std::vector<std::string> other_texts_;
  std::vector<Operands> operands_;
  State initial_ = 0;
  bool appends_ = false;
};

}  // namespace

TimelineDecision KvModel::search(const Timeline& timeline, const Budget& budget) const {
  if (!detail::spans_keys(*this, timeline.history, timeline.ids))
    return OverwritingModel::search(timeline, budget);
  KvMachine machine(*this, timeline);
  machine.forget_unseen_stores(timeline);
  return search_with_counts(*this, timeline, std::move(machine), budget);
}

TimelineDecision KvModel::search_plainly(const Timeline& timeline, const Budget& budget) const {
  return search_by_key(*this, timeline, KvMachine(*this, timeline), budget);
}

std::optional<Actions> KvModel::actions(const Timeline& timeline) const {
  return KvMachine(*this, timeline).actions();
}

void KvModel::with_sources(const Timeline& timeline,
                           const std::function<void(const Sources&)>& use) const {
  KvMachine machine(*this, timeline);
  use(Sources::of(timeline, machine));
}

}  // namespace linpoint::detail
