#pragma once

#include <vector>

#include "checker/timeline.hpp"

namespace linpoint::detail {

/// A completed txn's steps, as arguments, but for the reads that returned null.
std::vector<Value> without_null_reads(const Call& call);

}  // namespace linpoint::detail
