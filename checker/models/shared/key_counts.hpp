// `empty` and `size` for sets and maps. These calls, the counts, read all keys at once, so a
// history that has them is searched whole: a state is every key's state, and how many are present.
#pragma once

#include "checker/base/text.hpp"
#include "checker/search/keys.hpp"

namespace linpoint::detail {

/// The counts have the same verbs in both models, above the models' own.
enum : Verb { kIsEmpty = 100, kKeyCount };

inline bool counts_keys(Verb verb) { return verb >= kIsEmpty; }
inline Signature empty_signature() {
  return added_later({"empty", kIsEmpty, 0, Returns::boolean, {"is_empty"}});
}
inline Signature size_signature() { return added_later({"size", kKeyCount, 0, Returns::value}); }
/// What is wrong with the result of a count; empty if nothing is, and for any other call.
inline std::string count_error(const Call& call) {
  if (call.verb != kKeyCount || call.pending || call.result.type() == Value::Type::number)
    return {};
  return "size returns a number, not " + brief(call.result);
}

/// Makes a machine for all keys and their counts out of a machine for one key, in which a key is
/// absent exactly when it is in the initial state.
template <Machine M>
class CountingMachine : public CallMachine {
 public:
  CountingMachine(const Timeline& timeline, M machine, Indices keys)
      : CallMachine(timeline), machine_(std::move(machine)), keys_(std::move(keys)) {}

  State initial() const { return SharedTrees::kEmpty; }
  std::optional<State> step(State state, Index p) {
    State present = state >> 32;
    if (call(p).verb == kIsEmpty) return state_if(call(p).result == (present == 0), state);
    if (call(p).verb == kKeyCount) return state_if(call(p).result == present, state);
    const State tree = state & 0xffffffff;
    const State absent = machine_.initial();
    const State before = trees_.get(tree, keys_[p]) ^ absent;
    const auto after = machine_.step(before, p);
    if (!after || *after == before) return state_if(after.has_value(), state);
    if (before == absent) ++present;
    if (*after == absent) --present;
    return present << 32 | trees_.set(tree, keys_[p], *after ^ absent);
  }
  bool read_only(Index p) { return counts_keys(call(p).verb) || machine_.read_only(p); }
  bool alike(Index a, Index b) { return !read_only(a) && !read_only(b) && machine_.alike(a, b); }
  std::size_t bytes() const { return CallMachine::bytes() + machine_.bytes() + trees_.bytes(); }

 private:
  M machine_;
  Indices keys_;
  SharedTrees trees_;
};

template <Machine M>
TimelineDecision search_with_counts(const Semantics& model, const Timeline& timeline, M machine,
                                    const Budget& budget) {
  return run_search(timeline,
                    CountingMachine(timeline, std::move(machine), KeyNumbers(model, timeline).of),
                    budget);
}

}  // namespace linpoint::detail
