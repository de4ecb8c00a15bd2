// Calls that would make a run go wrong in ways that are not the subject's fault, because they wait,
// signal or switch stacks behind the scheduler's back. Explore refuses them by name.
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <ucontext.h>
#include <unistd.h>

#include <csignal>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"

namespace linpoint::detail {
namespace {

void refuse_if_it_would_wait(int file, const char* what, const void* pc) {
  pollfd watched{file, POLLIN, 0};
  if (!exploring()) return;
  if (poll(&watched, 1, 0) == 0 && (fcntl(file, F_GETFL) & O_NONBLOCK) == 0) refuse(what);
  execution().prebuilt_call(true, pc);
}

/// Under explore, `call` is made with no timeout, and must find something ready.
template <class Call>
[[gnu::always_inline]] inline int without_waiting(bool may_wait, const char* what, Call call) {
  const int ready = call();
  if (ready == 0 && may_wait) refuse(what);
  execution().prebuilt_call(true, LINPOINT_CALLER);
  return ready;
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_REFUSED(result, name, arguments, ...) \
  LINPOINT_HOOK(result, name, __VA_ARGS__) {           \
    if (exploring()) refuse("calls " #name);           \
    return name arguments;                             \
  }
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_REFUSED(pid_t, fork, (), )
LINPOINT_REFUSED(int, pause, (), )
LINPOINT_REFUSED(int, pthread_cancel, (thread), pthread_t thread)
LINPOINT_REFUSED(int, pthread_kill, (thread, signal), pthread_t thread, int signal)
LINPOINT_REFUSED(int, pthread_tryjoin_np, (thread, result), pthread_t thread, void** result)
LINPOINT_REFUSED(int, pthread_timedjoin_np, (thread, result, until), pthread_t thread,
                 void** result, const timespec* until)
LINPOINT_REFUSED(int, pthread_clockjoin_np, (thread, result, clock, until), pthread_t thread,
                 void** result, clockid_t clock, const timespec* until)
LINPOINT_REFUSED(int, pthread_mutex_consistent, (mutex), pthread_mutex_t* mutex)
LINPOINT_REFUSED(int, sigwait, (signals, out), const sigset_t* signals, int* out)
LINPOINT_REFUSED(int, sigwaitinfo, (signals, out), const sigset_t* signals, siginfo_t* out)
LINPOINT_REFUSED(int, sigsuspend, (signals), const sigset_t* signals)
LINPOINT_REFUSED(int, swapcontext, (from, to), ucontext_t* from, const ucontext_t* to)
LINPOINT_REFUSED(int, setcontext, (to), const ucontext_t* to)

LINPOINT_HOOK(ssize_t, read, int file, void* out, std::size_t size) {
  refuse_if_it_would_wait(file, "waits in read", LINPOINT_CALLER);
  return read(file, out, size);
}

LINPOINT_HOOK(int, eventfd_read, int file, eventfd_t* out) {
  refuse_if_it_would_wait(file, "waits in eventfd_read", LINPOINT_CALLER);
  return eventfd_read(file, out);
}

LINPOINT_HOOK(int, poll, pollfd* files, nfds_t count, int timeout) {
  if (!exploring()) return poll(files, count, timeout);
  if (count == 0 && timeout > 0)
    return nap({timeout / 1000, timeout % 1000 * 1'000'000L}, LINPOINT_CALLER);
  return without_waiting(timeout != 0, "waits in poll", [&] { return poll(files, count, 0); });
}

LINPOINT_HOOK(int, epoll_wait, int file, epoll_event* out, int most, int timeout) {
  if (!exploring()) return epoll_wait(file, out, most, timeout);
  return without_waiting(timeout != 0, "waits in epoll_wait",
                         [&] { return epoll_wait(file, out, most, 0); });
}

LINPOINT_HOOK(int, select, int count, fd_set* in, fd_set* out, fd_set* errors, timeval* timeout) {
  if (!exploring()) return select(count, in, out, errors, timeout);
  if (count == 0 && timeout != nullptr)
    return nap({timeout->tv_sec, timeout->tv_usec * 1000}, LINPOINT_CALLER);
  timeval none{};
  return without_waiting(timeout == nullptr, "waits in select",
                         [&] { return select(count, in, out, errors, &none); });
}

}  // namespace linpoint::detail
