#include "checker/engine/budget.hpp"

namespace linpoint::detail {

Budget budget_for(const CheckOptions& options) {
  return {.deadline = now() + options.timeout_seconds,
          .memory = options.max_memory != 0 ? options.max_memory : available_memory() / 2};
}

}  // namespace linpoint::detail
