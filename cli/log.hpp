// Messages on standard error.
#pragma once

#include <cstdio>
#include <string_view>

namespace linpoint::detail {

bool is_terminal(std::FILE* stream);
/// A terminal, and NO_COLOR is not set.
bool wants_colour(std::FILE* stream);

void log_error(std::string_view message);
void log_warning(std::string_view message);

}  // namespace linpoint::detail
