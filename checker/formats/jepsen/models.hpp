// What Jepsen's events mean for each model. An event has only a value and perhaps a key, so a model
// that has keys, or reads that can return nil, needs a row in models.cpp.
#pragma once

#include <string_view>

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

struct ImportRules {
  enum class Key : std::uint8_t {
    unsupported,
    first_argument,
    paired_with_value,  // The one argument becomes [key, value].
    in_each_step,       // The value lists steps, and the key qualifies the register of each.
  };

  std::string_view model = {};
  Key key = Key::unsupported;
  bool needs_key = false;
  std::string_view keyed_model = {};  // The model to use instead when the events have keys.
  /// Rewrites a completed operation so that its reads of nil match any value, as they do in
  /// Knossos.
  void (*forget_nil_reads)(Op& op, Verb verb) = [](Op& /*op*/, Verb /*verb*/) {};
};

/// `model` is a model's own name, and not an alias.
ImportRules import_rules(std::string_view model);

}  // namespace linpoint::detail
