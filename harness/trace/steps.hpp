// The words for one step of a trace.
#pragma once

#include "harness/trace/story.hpp"

namespace linpoint::detail {

/// "load top_ -> Node#1"
std::string describe(Names& names, const Event& event);

/// The line for the event with this index, with its place and its mark.
TraceLine step_line(const TracedRun& run, std::size_t index, std::string text);

}  // namespace linpoint::detail
