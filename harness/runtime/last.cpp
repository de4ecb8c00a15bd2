// This is linked last, so that its constructor runs after all others of the runtime.
#include "harness/runtime/start.hpp"

namespace {

/// libc has not set `environ` yet.
[[gnu::constructor]] void start(int /*count*/, char** /*arguments*/, char** environment) {
  linpoint::detail::start_runtime(environment);
}

}  // namespace
