// System calls. Linux has long had no syscall user dispatch for this processor, so patches.cpp
// leads each `svc` instruction here instead. That needs nothing of the kernel.
#include <csignal>

#include "harness/platform/aarch64/registers.hpp"
#include "harness/platform/events.hpp"

namespace linpoint::detail {

/// Ours is `svc #1`, which patches.cpp leaves alone. The kernel ignores the number.
long SystemCall::make() const {
  register long x8 asm("x8") = number;
  register long x0 asm("x0") = args[0];
  register long x1 asm("x1") = args[1];
  register long x2 asm("x2") = args[2];
  register long x3 asm("x3") = args[3];
  register long x4 asm("x4") = args[4];
  register long x5 asm("x5") = args[5];
  asm volatile("svc #1"
               : "+r"(x0)
               : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
               : "memory");
  return x0;
}

namespace platform {
namespace {

void exchange_mask(const sigset_t* mask, sigset_t* old) {
  constexpr long kMaskBytes = 8;
  SystemCall{SYS_rt_sigprocmask,
             {SIG_SETMASK, reinterpret_cast<long>(mask), reinterpret_cast<long>(old), kMaskBytes},
             nullptr}
      .make();
}

}  // namespace

bool take_system_call(SavedRegisters& saved) {
  auto& x = saved.x;
  SystemCall call{static_cast<int>(x[8]), {x[0], x[1], x[2], x[3], x[4], x[5]}, saved.pc};
  if (call.number == SYS_rt_sigreturn) return false;
  if (!is_catching_system_calls()) {
    // These return on another stack, or twice on this one. Any other is made here, because a
    // signal that interrupts it could not unwind through the trampoline.
    if (call.number == SYS_clone || call.number == SYS_clone3) return false;
    x[0] = call.make();
    return true;
  }
  // Like a signal's handler, this ends by setting the mask that the context holds.
  ucontext_t context;
  exchange_mask(nullptr, &context.uc_sigmask);
  call.context = &context;
  call.stack = &saved;
  x[0] = on_system_call(call);
  exchange_mask(&context.uc_sigmask, nullptr);
  return true;
}

void prepare_system_call_traps() {}

bool watch_system_calls(std::uintptr_t begin, std::uintptr_t end) {
  return patch_system_calls(begin, end);
}

bool trap_system_calls(std::uint8_t* /*selector*/) { return true; }

void set_thread_pointer(void* pointer) {
  asm volatile("msr tpidr_el0, %0" : : "r"(pointer) : "memory");
}

}  // namespace platform
}  // namespace linpoint::detail
