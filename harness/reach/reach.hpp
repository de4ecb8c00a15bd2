// What a search reached of the subject's code: its atomic operations and branches, the *sites*.
//
// The subject's code is the twin's functions that ran in a call, and all that those call directly.
// Sites are told apart by their position in the source, so one that was inlined twice counts once,
// and has run if either copy has. An atomic operation has the marks of its basic block.
#pragma once

#include <optional>

#include <linpoint/value.hpp>

#include "checker/report/reached.hpp"

namespace linpoint::detail {

/// The sites, with what has run since `record_blocks()`, for a child to send to its parent. Null if
/// none can be found, as in a program without debug information.
Value reached_sites();

/// What two children reached together. Either may be null.
Value merge_reached(Value sites, Value more);

/// Nothing if `sites` is null. System and third-party headers are left out unless `all`, or unless
/// the structure itself is in them.
std::optional<Reached> summarize_reached(Value sites, bool all = false);

}  // namespace linpoint::detail
