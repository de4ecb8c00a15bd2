// The calls of a set or a map, seen by whether their key is there. The two models share their
// witnesses and their words through this view.
#pragma once

#include <functional>

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

/// A pending call is described as if it took effect.
struct KeyUse {
  /// `by_value` is for a call that compares the key's value, or builds on it.
  enum Presence : std::uint8_t { nothing, absent, present, by_value };

  Presence needs = nothing;
  Presence leaves = nothing;

  bool changes() const { return leaves != nothing; }
  /// Whether it is an insert or a remove that succeeded.
  bool flips() const {
    return (needs == absent && leaves == present) || (needs == present && leaves == absent);
  }
};

using KeyUses = std::function<KeyUse(const Call&)>;

}  // namespace linpoint::detail
