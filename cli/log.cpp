#include "cli/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <unistd.h>

#include <cstdlib>

#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

void log(spdlog::level::level_enum level, std::string_view message) {
  static spdlog::logger logger = [] {
    const auto mode = wants_colour(stderr) ? spdlog::color_mode::always : spdlog::color_mode::never;
    spdlog::logger made("linpoint", std::make_shared<spdlog::sinks::stderr_color_sink_mt>(mode));
    made.set_pattern("%^%l%$: %v");
    return made;
  }();
  const SurvivesBrokenPipe survives;
  logger.log(level, printable(message));
}

}  // namespace

bool is_terminal(std::FILE* stream) {
  return isatty(fileno(stream)) != 0 && environment("TERM") != "dumb";
}
bool wants_colour(std::FILE* stream) {
  return is_terminal(stream) && environment("NO_COLOR").empty();
}

void log_error(std::string_view message) { log(spdlog::level::err, message); }
void log_warning(std::string_view message) { log(spdlog::level::warn, message); }

}  // namespace linpoint::detail
