#include "harness/stress/assertions.hpp"

#include <dlfcn.h>

#include <csignal>

#include "harness/process/child.hpp"

namespace linpoint::detail {
namespace {

/// Where glibc leaves its last words for a debugger.
struct AbortMessage {
  unsigned size;
  char text[1];
};
AbortMessage** abort_message = nullptr;

void on_abort(int signal) {
  if (const auto text = failed_assert_in(*abort_message != nullptr ? +(*abort_message)->text : ""))
    end_child(ChildExit::crashed, *text);
  std::signal(signal, SIG_DFL);
}

}  // namespace

void report_assertions() {
  abort_message = static_cast<AbortMessage**>(dlsym(RTLD_DEFAULT, "__abort_msg"));
  if (abort_message != nullptr) std::signal(SIGABRT, on_abort);
}

}  // namespace linpoint::detail
