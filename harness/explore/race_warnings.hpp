#pragma once

#include "harness/explore/runner.hpp"

namespace linpoint::detail {

/// What a pass should warn of: harmless races, and ordering that had to be assumed.
std::vector<std::string> memory_model_warnings(Runner& runner);

}  // namespace linpoint::detail
