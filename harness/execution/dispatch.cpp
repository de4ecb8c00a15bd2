#include "harness/execution/dispatch.hpp"

#include <sys/prctl.h>

#include <cerrno>
#include <csignal>

#include "harness/execution/running.hpp"

namespace linpoint::detail {

constinit thread_local Running linpoint_running;

namespace {

// Newer than some systems' headers.
constexpr int kSetDispatch = 59;
constexpr int kCaughtByDispatch = 2;
constexpr unsigned long kSigreturnBytes = 16;

struct Dispatch {
  long (*handle)(Run&, const SystemCall&) = nullptr;
  void (*sigreturn)() = nullptr;  // libc's code that ends every handler. It must not be caught.
};

constinit Dispatch dispatch;
[[gnu::tls_model("initial-exec")]] constinit thread_local std::uint8_t trap = 0;

void on_system_call(int signal, siginfo_t* info, void* opaque) {
  Run* const run = running().run;
  const Unhooked unhooked;
  if (info->si_code != kCaughtByDispatch || run == nullptr) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    return;
  }
  auto* const context = static_cast<ucontext_t*>(opaque);
  greg_t* const r = context->uc_mcontext.gregs;
  const int subjects_errno = errno;
  r[REG_RAX] =
      dispatch.handle(*run, {info->si_syscall,
                             {r[REG_RDI], r[REG_RSI], r[REG_RDX], r[REG_R10], r[REG_R8], r[REG_R9]},
                             reinterpret_cast<const void*>(r[REG_RIP]),
                             context});
  errno = subjects_errno;
}

}  // namespace

long SystemCall::make() const {
  long result = number;
  asm volatile("mov %4, %%r10; mov %5, %%r8; mov %6, %%r9; syscall"
               : "+a"(result)
               : "D"(args[0]), "S"(args[1]), "d"(args[2]), "g"(args[3]), "g"(args[4]), "g"(args[5])
               : "rcx", "r8", "r9", "r10", "r11", "memory");
  return result;
}

void handle_system_calls(long (*handle)(Run&, const SystemCall&)) {
  struct sigaction action {};
  // Another logical thread may run, and make calls of its own, before the handler returns.
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  action.sa_sigaction = on_system_call;
  sigaction(SIGSYS, &action, nullptr);
  sigaction(SIGSYS, nullptr, &action);
  dispatch = {handle, action.sa_restorer};
}

bool catch_system_calls() {
  if (dispatch.handle == nullptr) return false;
  sigset_t own;
  sigemptyset(&own);
  sigaddset(&own, SIGSYS);
  sigprocmask(SIG_UNBLOCK, &own, nullptr);
  running().trap = &trap;
  return prctl(kSetDispatch, 1UL, dispatch.sigreturn, kSigreturnBytes, &trap) == 0;
}

void stop_catching_system_calls() {
  trap = 0;
  running().trap = nullptr;
}

}  // namespace linpoint::detail
