// System calls are caught by Linux's syscall user dispatch (5.11). While the selector is 1, the
// kernel turns each call of the thread into a signal, which costs a few microseconds.
#include <sys/auxv.h>
#include <sys/prctl.h>

#include <csignal>

#include "harness/platform/events.hpp"

namespace linpoint::detail {

long SystemCall::make() const {
  long result = number;
  asm volatile("mov %4, %%r10; mov %5, %%r8; mov %6, %%r9; syscall"
               : "+a"(result)
               : "D"(args[0]), "S"(args[1]), "d"(args[2]), "g"(args[3]), "g"(args[4]), "g"(args[5])
               : "rcx", "r8", "r9", "r10", "r11", "memory");
  return result;
}

namespace platform {
namespace {

// Newer than some systems' headers.
constexpr int kSetDispatch = 59;
constexpr int kCaughtByDispatch = 2;
constexpr long kSetFsBase = 0x1002;

constexpr unsigned long kSigreturnBytes = 16;
constexpr long kRedZone = 128;

/// libc's code that ends every handler. It must not be caught.
void (*end_of_handlers)() = nullptr;
constinit thread_local std::uint8_t* own_selector [[gnu::tls_model("initial-exec")]] = nullptr;

// Without the kernel's support the instruction may work, but a preemption would undo it.
const bool kMayWriteFsBase = (getauxval(AT_HWCAP2) & 2) != 0;

void on_signal(int signal, siginfo_t* info, void* opaque) {
  if (info->si_code != kCaughtByDispatch || !is_catching_system_calls()) {
    if (own_selector != nullptr) *own_selector = 0;
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    return;
  }
  auto* const context = static_cast<ucontext_t*>(opaque);
  greg_t* const r = context->uc_mcontext.gregs;
  r[REG_RAX] =
      on_system_call({info->si_syscall,
                      {r[REG_RDI], r[REG_RSI], r[REG_RDX], r[REG_R10], r[REG_R8], r[REG_R9]},
                      reinterpret_cast<const void*>(r[REG_RIP]),
                      context,
                      reinterpret_cast<const void*>(r[REG_RSP] - kRedZone)});
}

}  // namespace

void prepare_system_call_traps() {
  struct sigaction action {};
  // Another logical thread may run, and make calls of its own, before the handler returns.
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  action.sa_sigaction = on_signal;
  sigaction(SIGSYS, &action, nullptr);
  sigaction(SIGSYS, nullptr, &action);
  end_of_handlers = action.sa_restorer;
}

bool watch_system_calls(std::uintptr_t /*begin*/, std::uintptr_t /*end*/) { return true; }

bool trap_system_calls(std::uint8_t* selector) {
  sigset_t own;
  sigemptyset(&own);
  sigaddset(&own, SIGSYS);
  sigprocmask(SIG_UNBLOCK, &own, nullptr);
  own_selector = selector;
  return prctl(kSetDispatch, 1UL, end_of_handlers, kSigreturnBytes, selector) == 0;
}

void set_thread_pointer(void* pointer) {
  if (kMayWriteFsBase) {
    asm volatile("wrfsbase %0" : : "r"(pointer) : "memory");
  } else {
    SystemCall{SYS_arch_prctl, {kSetFsBase, reinterpret_cast<long>(pointer)}, nullptr}.make();
  }
}

}  // namespace platform
}  // namespace linpoint::detail
