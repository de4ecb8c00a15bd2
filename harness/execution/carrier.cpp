#include "harness/execution/carrier.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>

#include <csignal>

#include "harness/execution/dispatch.hpp"
#include "harness/execution/running.hpp"

namespace linpoint::detail {

void Baton::give() {
  is_given_.store(1, std::memory_order_release);
  SystemCall{SYS_futex, {reinterpret_cast<long>(&is_given_), FUTEX_WAKE_PRIVATE, 1}, nullptr}
      .make();
}

void Baton::await() {
  while (is_given_.exchange(0, std::memory_order_acquire) == 0)
    SystemCall{SYS_futex, {reinterpret_cast<long>(&is_given_), FUTEX_WAIT_PRIVATE}, nullptr}.make();
}

void catch_fatal_signals(Carrier::Passenger& passenger) {
  static Carrier::Passenger* told = nullptr;
  told = &passenger;
  struct sigaction action {};
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  action.sa_handler = [](int signal) {
    const Unhooked unhooked;
    told->on_fatal_signal(signal);
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  };
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP})
    sigaction(signal, &action, nullptr);
}

void use_signal_stack(Range stack) {
  const stack_t spare{stack.data(), 0, stack.size};
  sigaltstack(&spare, nullptr);
}

}  // namespace linpoint::detail
