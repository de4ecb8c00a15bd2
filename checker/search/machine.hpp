// What the search needs of a sequential model.
#pragma once

#include <concepts>
#include <cstdint>
#include <optional>

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

/// A model's state in one word. Equal states must have equal words.
using State = std::uint64_t;

/// A model, set up for one timeline, whose operations it knows by position.
template <class M>
concept Machine = requires(M machine, State state, Index p) {
  { machine.initial() } -> std::same_as<State>;
  /// The state after `p`; nothing if `p` cannot return its result in `state`.
  { machine.step(state, p) } -> std::same_as<std::optional<State>>;
  /// Whether `p` leaves alone every state in which it is legal.
  { machine.read_only(p) } -> std::same_as<bool>;
  /// Whether two operations do the same in every state.
  { machine.alike(p, p) } -> std::same_as<bool>;
  { machine.bytes() } -> std::same_as<std::size_t>;
};

/// A machine in which some operations overwrite the whole state, as a register's writes do. The
/// search uses that to look ahead.
template <class M>
concept OverwritingMachine = Machine<M> && requires(M machine, State state, Index p) {
  /// The state that `p` leaves, if `p` is an overwrite: one that leaves the same state whenever it
  /// takes effect.
  { machine.overwrites_with(p) } -> std::same_as<std::optional<State>>;
  /// Whether `p` is an overwrite that is legal in every state, as a write is and a CAS is not.
  { machine.blind(p) } -> std::same_as<bool>;
  /// Whether `p` might be legal and take effect, either in `state` or in a state that follows from
  /// it with no overwrite in between. True is always a safe answer. The operations that are not
  /// overwrites must each be read-only, or legal in every state.
  { machine.may_reach(state, p) } -> std::same_as<bool>;
};

/// A base for machines that treat operations by their calls alone.
class CallMachine {
 public:
  explicit CallMachine(const Timeline& timeline) : calls_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) calls_[p] = timeline.call(p);
  }
  bool alike(Index a, Index b) const { return calls_[a] == calls_[b]; }
  std::size_t bytes() const { return bytes_of(calls_); }

 protected:
  const Call& call(Index p) const { return calls_[p]; }

 private:
  BigVector<Call> calls_;
};

inline std::optional<State> state_if(bool legal, State state) {
  return legal ? std::optional(state) : std::nullopt;
}

}  // namespace linpoint::detail
