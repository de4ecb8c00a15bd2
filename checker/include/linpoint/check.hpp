#pragma once

#include <cstddef>

#include <linpoint/history.hpp>
#include <linpoint/result.hpp>

namespace linpoint {

enum class Engine { automatic, search, monitor };

struct CheckOptions {
  Engine engine = Engine::automatic;
  double timeout_seconds = 60;
  std::size_t max_memory = 0;  ///< Bytes for the search; 0 is half of what is available.
  unsigned jobs = 0;           ///< Threads for independent keys; 0 is one per core.
  bool linearization = false;  ///< Fill `Result::linearization` on a pass.
};

/// Checks a history against the model it names. An ill-formed one gives `Verdict::error`.
Result check(const History& history, const CheckOptions& options = {});

}  // namespace linpoint
