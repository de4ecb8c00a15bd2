// What ties within threads mean to a search that orders a queue's two ends apart
// (search_queue.cpp).
//
// An operation must follow the tied ones before it on its thread, at either end. Besides, two
// threads can link the ends' orders. If one adds and then takes, another takes and then adds, all
// at one stamp, and the first take is ordered before the second, then so must the first add be. The
// search orders those takes long before it comes to the adds, so it has to be told which of its
// earlier choices a dead end rests on.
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

  /// The search tells of each operation that it linearizes, with how many it had before.
  void take(Index p, Index when) { when_[p] = when; }
  void undo(Index p) { when_[p] = kNone; }
  Index when(Index p) const { return when_[p]; }
  bool stands(Choice choice) const { return when_[choice.first] < when_[choice.second]; }

  /// Whether a tie leads to or from the operation.
  bool involves(Index p) const { return any_ && links_[p].involved; }
  /// Whether its thread lets it go next at its end. An operation at the front may pass an add,
  /// which then happens before it though its value leaves later.
  bool lets_go(Index p) const;
  /// Whether `add`, which is still to come, has to happen before something that is linearized or
  /// before `p`.
  bool is_due(Index add, Index p) const;
  /// The choice by which `rival`, which is still to come, has to go before `add`, if there is one.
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
