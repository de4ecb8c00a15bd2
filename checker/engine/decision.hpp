// What an engine answers. The engines are the search and the monitors.
#pragma once

#include <cstdint>
#include <string_view>

#include <linpoint/result.hpp>

#include "checker/base/big_vector.hpp"
#include "checker/engine/budget.hpp"

namespace linpoint::detail {

/// An engine's verdict on one timeline. It names operations by their positions in that timeline.
struct TimelineDecision {
  Verdict verdict = Verdict::unknown;
  Indices order = {};     // On a pass, a linearization.
  Indices suspects = {};  // Otherwise, where the trouble is, if the engine knows.
  Limit limit = Limit::none;
  std::string_view engine = "search";

  static TimelineDecision pass(Indices order) { return {Verdict::linearizable, std::move(order)}; }
  static TimelineDecision violation(Indices suspects) {
    return {Verdict::violation, {}, std::move(suspects)};
  }
  static TimelineDecision unknown(Limit limit, Indices suspects = {}) {
    return {Verdict::unknown, {}, std::move(suspects), limit};
  }
};

}  // namespace linpoint::detail
