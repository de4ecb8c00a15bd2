#include "harness/execution/carrier.hpp"

#include <csignal>

#include "harness/execution/running.hpp"

namespace linpoint::detail {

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
