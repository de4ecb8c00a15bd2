#include "harness/stress/assertions.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <csignal>
#include <string_view>

#include "harness/process/child.hpp"

namespace linpoint::detail {
namespace {

/// Where glibc leaves its last words for a debugger.
struct AbortMessage {
  unsigned size;
  char text[1];
};
AbortMessage** abort_message = nullptr;

/// The message reads "program: file:line: function: Assertion `condition' failed."
void on_abort(int signal) {
  const std::string_view text = *abort_message != nullptr ? +(*abort_message)->text : "";
  constexpr std::string_view kOpening = "Assertion `";
  const std::size_t start = text.find(kOpening);
  if (start != std::string_view::npos) {
    std::string_view place = text.substr(text.find(": ") + 2);
    place = place.substr(0, place.find(": "));
    const std::size_t from = start + kOpening.size();
    end_child(ChildExit::crashed, fmt::format("{}{} at {}", kFailedAssertion,
                                              text.substr(from, text.rfind('\'') - from),
                                              place.substr(place.rfind('/') + 1)));
  }
  std::signal(signal, SIG_DFL);
}

}  // namespace

void report_assertions() {
  abort_message = static_cast<AbortMessage**>(dlsym(RTLD_DEFAULT, "__abort_msg"));
  if (abort_message != nullptr) std::signal(SIGABRT, on_abort);
}

}  // namespace linpoint::detail
