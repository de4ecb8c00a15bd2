// Messages on standard error.
#pragma once

#include <csignal>
#include <cstdio>
#include <string_view>

namespace linpoint::detail {

/// While this object lives, a write to a pipe that nobody reads fails, instead of killing the
/// process.
class SurvivesBrokenPipe {
 public:
  SurvivesBrokenPipe() : before_(std::signal(SIGPIPE, SIG_IGN)) {}
  SurvivesBrokenPipe(const SurvivesBrokenPipe&) = delete;
  SurvivesBrokenPipe& operator=(const SurvivesBrokenPipe&) = delete;
  ~SurvivesBrokenPipe() { std::signal(SIGPIPE, before_); }

 private:
  void (*before_)(int);
};

bool is_terminal(std::FILE* stream);
/// A terminal, and NO_COLOR is not set.
bool wants_colour(std::FILE* stream);

void log_error(std::string_view message);
void log_warning(std::string_view message);

}  // namespace linpoint::detail
