// Signals. A thread may signal itself, and mask and handle signals as it likes. A signal from
// another thread or from a timer comes behind the scheduler's back, so sending or awaiting one is
// refused.
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "harness/hooks/runtime.hpp"
#include "harness/hooks/system_calls.hpp"

namespace linpoint::detail {
namespace {

using Mask = std::uint64_t;

constexpr Mask bit_of(int signal) { return Mask{1} << (signal - 1); }

/// We catch system calls and readings of the cycle counter by these, so they are never blocked.
constexpr Mask kOurSignals = bit_of(SIGSYS) | bit_of(SIGTRAP) | bit_of(SIGILL);

/// The kernel's `struct sigaction`.
struct KernelAction {
  void* handler;
  unsigned long flags;
  void* restorer;
  Mask mask;
};

/// The mask of a real thread is the one that it gets back when our handler returns. A fiber's is
/// only remembered.
long change_mask(const Interception& call, const SystemCall& request) {
  Mask& kept = runtime().of(call.run.thread()).signal_mask;
  const bool real = call.run.carrier.is_real();
  Mask mask = kept;
  if (real) std::memcpy(&mask, &request.context->uc_sigmask, sizeof mask);
  const Mask before = mask | (kept & kOurSignals);
  mask = before;
  if (const Mask* const given = request.pointer<Mask>(1)) {
    const int how = request.integer(0);
    if (how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) return -EINVAL;
    mask = how == SIG_BLOCK ? mask | *given : how == SIG_UNBLOCK ? mask & ~*given : *given;
  }
  if (Mask* const old = request.pointer<Mask>(2)) *old = before;
  kept = mask;
  mask &= ~kOurSignals;
  if (real) std::memcpy(&request.context->uc_sigmask, &mask, sizeof mask);
  return 0;
}

long change_action(SystemCall request) {
  if (request.args[1] == 0) return request.make();
  KernelAction action = *request.pointer<KernelAction>(1);
  action.mask &= ~kOurSignals;
  request.args[1] = request.integer(0) == SIGSYS ? 0 : reinterpret_cast<long>(&action);
  return request.make();
}

long signal_thread(const Interception& call, SystemCall request) {
  const int signal = request.integer(2);
  if (signal == 0 || request.integer(0) != getpid()) return request.make();
  if (request.integer(1) != kernel_id_of_self()) call.run.refuse("signals another thread");
  request.args[1] = SystemCall{SYS_gettid, {}, nullptr}.make();
  // It arrives when our handler has returned, and so while the subject is under control again.
  const Mask held = bit_of(signal);
  if (request.context != nullptr)
    SystemCall{
        SYS_rt_sigprocmask, {SIG_BLOCK, reinterpret_cast<long>(&held), 0, sizeof held}, nullptr}
        .make();
  return request.make();
}

}  // namespace

std::optional<long> signal_call(const Interception& call, const SystemCall& request) {
  Run& run = call.run;
  switch (request.number) {
    case SYS_rt_sigprocmask:
      if (request.context == nullptr) return call.hooked([&] { return request.make(); });
      return change_mask(call, request);
    case SYS_rt_sigaction:
      return change_action(request);
    case SYS_sigaltstack: {
      const long result = request.make();
      if (request.context != nullptr) sigaltstack(nullptr, &request.context->uc_stack);
      return result;
    }
    case SYS_tgkill:
      return signal_thread(call, request);
    case SYS_kill:
      if (!run.setting_up && request.integer(1) != 0 && request.integer(0) == getpid())
        run.refuse("signals its own process");
      return request.make();
    case SYS_alarm:
    case SYS_setitimer:
    case SYS_timer_settime:
      runtime().note_unseen_waker("sets a timer that sends a signal");
      return request.make();
    case SYS_signalfd:
    case SYS_signalfd4:
      runtime().note_unseen_waker("calls signalfd");
      return request.make();
    case SYS_ppoll:  // With no descriptor and no timeout, it is how libc may pause.
      if (request.args[1] != 0 || request.args[2] != 0) return std::nullopt;
      [[fallthrough]];
    case SYS_pause:
    case SYS_rt_sigsuspend:
    case SYS_rt_sigtimedwait:
      if (run.setting_up) return request.make();
      run.refuse("waits for a signal, in sigwait, sigsuspend or pause");
    default:
      return std::nullopt;
  }
}

}  // namespace linpoint::detail
