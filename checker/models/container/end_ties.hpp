// Handles ties within threads (see timeline.hpp) for search_queue.cpp, which orders the operations
// at a queue's two ends separately.
//
// A tie makes an operation follow the earlier ones of its thread, at either end. Ties can also link
// the orders of the two ends. Suppose that thread A adds and then takes, and thread B takes and
// then adds, all at one stamp. If A's take is ordered before B's take, then A's add must come
// before B's add. The search orders those takes long before it comes to the adds, so this class
// tells it which of its earlier choices a dead end rests on.
#pragma once

#include <optional>

#include "checker/models/container/model.hpp"

namespace linpoint::detail {

class EndTies {
 public:
  /// The search ordered `first` before `second`, both at the front.
  struct Choice {
    Index first;
    Index second;
    friend auto operator<=>(const Choice&, const Choice&) = default;
  };

  EndTies(const Timeline& timeline, const BigVector<Effect>& effects);

  /// The search calls this for each operation that it linearizes. `when` is the number of
  /// operations that it has linearized before.
  void take(Index p, Index when) { when_[p] = when; }
  void undo(Index p) { when_[p] = kNone; }
  Index when(Index p) const { return when_[p]; }
  bool stands(Choice choice) const { return when_[choice.first] < when_[choice.second]; }

  /// Whether a tie leads to or from the operation.
  bool involves(Index p) const { return any_ && links_[p].involved; }
  /// Whether the ties of its thread let `p` go next at its end. An operation at the front need not
  /// wait for a tied add: the add still happens first in time, but the search comes to it only when
  /// its value reaches the front.
  bool lets_go(Index p) const;
  /// Whether `add`, which is still to come, has to happen before something that is linearized or
  /// before `p`.
  bool is_due(Index add, Index p) const;
  /// The earlier choice, if any, that forces `rival`, which is still to come, to go before `add`.
  std::optional<Choice> puts_ahead(Index rival, Index add) const;

 private:
  /// The nearest operations of each end in the same run of ties, or kNone. An add's followers are
  /// those at the front whose `add_before` it is.
  struct Links {
    Index add_before = kNone;
    Index front_before = kNone;
    Index first_follower = kNone;
    Index next_follower = kNone;
    bool is_add = false;
    bool involved = false;
  };

  bool done(Index p) const { return p == kNone || when_[p] != kNone; }

  bool any_;
  BigVector<Links> links_;
  Indices when_;
};

}  // namespace linpoint::detail
