#pragma once

namespace linpoint::detail {

/// Why a run stopped.
enum class StopReason {
  finished,
  crash,
  deadlock,
  livelock,
  use_after_free,
  double_free,
  blocking,
  out_of_bounds
};

}  // namespace linpoint::detail
