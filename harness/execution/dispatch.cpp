#include "harness/execution/dispatch.hpp"

#include "harness/execution/running.hpp"
#include "harness/platform/events.hpp"
#include "harness/process/modules.hpp"

namespace linpoint::detail {

constinit thread_local Running linpoint_running;

namespace {

long (*system_call_handler)(Run&, const SystemCall&) = nullptr;
constinit bool all_code_is_watched = true;
[[gnu::tls_model("initial-exec")]] constinit thread_local std::uint8_t trap = 0;

}  // namespace

bool platform::is_catching_system_calls() {
  return running().run != nullptr && running().trap != nullptr;
}

long platform::on_system_call(const SystemCall& call) {
  Run& run = *running().run;
  const Unhooked unhooked;
  const KeptErrno kept;
  return system_call_handler(run, call);
}

void handle_system_calls(long (*handle)(Run&, const SystemCall&)) {
  if (std::exchange(system_call_handler, handle) == nullptr) platform::prepare_system_call_traps();
  for (const Module& module : loaded_modules()) {
    if (module.name().starts_with("linux-vdso")) continue;  // It is the kernel's own.
    for (const auto& [begin, end] : module.constants(true))
      all_code_is_watched &= platform::watch_system_calls(begin, end);
  }
}

bool catch_system_calls() {
  if (system_call_handler == nullptr) return false;
  running().trap = &trap;
  return platform::trap_system_calls(&trap) && all_code_is_watched;
}

void stop_catching_system_calls() {
  trap = 0;
  running().trap = nullptr;
}

}  // namespace linpoint::detail
