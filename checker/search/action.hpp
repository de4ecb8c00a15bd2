// What an operation does to a register, or to one key of a map: a test, and then perhaps a store.
#pragma once

#include <optional>

#include "checker/search/machine.hpp"

namespace linpoint::detail {

/// A pending operation is described as if it took effect.
struct Action {
  enum class Test : std::uint8_t { always, equal, unequal };

  Test test = Test::always;
  State operand = 0;
  std::optional<State> stored = {};

  bool passes(State state) const {
    return test == Test::always || (state == operand) == (test == Test::equal);
  }
  /// Whether it stores whatever it finds, as a write does and a CAS does not.
  bool blind() const { return stored && test == Test::always; }
};

/// A timeline's operations as actions, by position.
struct Actions {
  State initial = 0;
  BigVector<Action> of;
};

}  // namespace linpoint::detail
