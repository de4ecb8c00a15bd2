#pragma once

#include <memory>

#include "harness/execution/scheduler.hpp"

namespace linpoint::detail {

/// Some schedules of one strategy, for the explorer to run on a scenario.
struct Attempt {
  static constexpr std::uint64_t kUnlimited = UINT64_MAX;

  std::unique_ptr<Strategy> strategy;
  std::uint64_t schedules;
  bool reuse_memory;
  bool weak = true;  // With the memory model, if that is on at all.
  Endurance endurance = {};
  std::uint64_t effort = kUnlimited;  // The most; see `Runner::effort`.
};

}  // namespace linpoint::detail
