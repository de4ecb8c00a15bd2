// A scenario as text: "push(1) push(2); pop() push(3) | pop()".
//
// The calls before ";" run first, and "|" parts the threads. "push(1..9)" is nine calls with rising
// first arguments, and "pop()*9" is nine alike.
#pragma once

#include <string>
#include <string_view>

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

std::string scenario_notation(const Definition& subject, const Scenario& scenario);

/// Throws `Error`, which says where the text is wrong, or what the subject does not allow.
Scenario parse_scenario(const Definition& subject, std::string_view text);

}  // namespace linpoint::detail
