#include "harness/hooks/channels.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <cstring>

#include "harness/hooks/runtime.hpp"
#include "harness/hooks/time.hpp"
#include "harness/process/descriptors.hpp"

namespace linpoint::detail {
namespace {

struct SocketAddress {
  sockaddr_storage bytes{};
  socklen_t size = sizeof bytes;

  bool read(int (*get)(int, sockaddr*, socklen_t*), int descriptor) {
    return get(descriptor, reinterpret_cast<sockaddr*>(&bytes), &size) == 0;
  }
  /// 0 unless it is an internet address.
  in_port_t port() const {
    const bool has_one = bytes.ss_family == AF_INET || bytes.ss_family == AF_INET6;
    return has_one ? reinterpret_cast<const sockaddr_in*>(&bytes)->sin_port : in_port_t{0};
  }
};

/// One that is not connected is taken to wait for a thread of the process.
bool has_peer_outside(int socket) {
  SocketAddress peer;
  if (!peer.read(getpeername, socket)) return false;
  if (peer.bytes.ss_family == AF_UNIX) {
    ucred owner{};
    socklen_t size = sizeof owner;
    return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &owner, &size) != 0 || owner.pid != getpid();
  }
  return std::ranges::none_of(open_descriptors(), [&](int other) {
    SocketAddress own;
    return other != socket && own.read(getsockname, other) && own.port() == peer.port();
  });
}

/// On fibers, a run may end before the subject has closed it.
long opened(Run& run, long descriptor) {
  if (descriptor >= 0 && !run.carrier.is_real())
    runtime().descriptors.push_back(static_cast<int>(descriptor));
  return descriptor;
}

long open_pair(Run& run, const SystemCall& request, const int* ends) {
  const long result = request.make();
  for (const int end : std::span(ends, result == 0 ? 2 : 0)) {
    struct stat status {};
    fstat(end, &status);
    runtime().tables().own_channels.push_back(status.st_ino);
    opened(run, end);
  }
  return result;
}

Runtime::Timer* timer_of(int descriptor) {
  const auto found = runtime().tables().timers.find(descriptor);
  return found != runtime().tables().timers.end() ? &found->second : nullptr;
}

itimerspec setting_of(Run& run, const Runtime::Timer& timer) {
  const std::int64_t left = timer.deadline == Wait::kForever
                                ? 0
                                : std::max<std::int64_t>(timer.deadline - run.clock.now(), 1);
  return {as_timespec(timer.interval), as_timespec(left)};
}

}  // namespace

bool can_block(const struct stat& status) {
  // An eventfd or the like has no type.
  return S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode) || (status.st_mode & S_IFMT) == 0;
}

bool has_end_outside(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return false;
  if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode)) {
    if (runtime().process.has_children) return true;
    if (std::ranges::count(runtime().tables().own_channels, status.st_ino) != 0) return false;
    return S_ISFIFO(status.st_mode) || has_peer_outside(descriptor);
  }
  return S_ISCHR(status.st_mode) ||
         std::ranges::any_of(members_of_epoll(descriptor), has_end_outside);
}

std::optional<long> channel_call(Run& run, const SystemCall& request) {
  switch (request.number) {
    case SYS_pipe:
    case SYS_pipe2:
      return open_pair(run, request, request.pointer<int>(0));
    case SYS_socketpair:
      return open_pair(run, request, request.pointer<int>(3));
    case SYS_eventfd:
    case SYS_eventfd2:
    case SYS_epoll_create:
    case SYS_epoll_create1:
      return opened(run, request.make());
    case SYS_inotify_init:
    case SYS_inotify_init1:
      runtime().note_unseen_waker("calls inotify_init");
      return request.make();
    case SYS_timerfd_create: {
      const long made = opened(run, SystemCall{SYS_eventfd2, {0, request.args[1]}, nullptr}.make());
      if (made >= 0) runtime().tables().timers[static_cast<int>(made)] = {request.integer(0)};
      return made;
    }
    case SYS_timerfd_gettime:
      fire_timers(run);
      if (const Runtime::Timer* const timer = timer_of(request.integer(0))) {
        *request.pointer<itimerspec>(1) = setting_of(run, *timer);
        return 0;
      }
      return request.make();
    default:
      return std::nullopt;
  }
}

long close_channel(const SystemCall& request) {
  std::erase(runtime().descriptors, request.integer(0));
  runtime().tables().timers.erase(request.integer(0));
  return request.make();
}

long set_timer(Run& run, const SystemCall& request) {
  Runtime::Timer* const timer = timer_of(request.integer(0));
  if (timer == nullptr) return request.make();
  const itimerspec wanted = *request.pointer<itimerspec>(2);
  const bool absolute = (request.integer(1) & TFD_TIMER_ABSTIME) != 0;
  const std::int64_t first = absolute ? deadline_at(run, timer->clock, &wanted.it_value)
                                      : deadline_after(run, &wanted.it_value);
  const std::int64_t second = deadline_after(run, &wanted.it_interval);
  if (first == kBadDeadline || second == kBadDeadline) return -EINVAL;
  if (itimerspec* const old = request.pointer<itimerspec>(3)) *old = setting_of(run, *timer);
  // Setting a timer forgets its expirations.
  pollfd watched{request.integer(0), POLLIN, 0};
  if (eventfd_t count = 0; poll(&watched, 1, 0) > 0) eventfd_read(watched.fd, &count);
  const bool armed = wanted.it_value.tv_sec != 0 || wanted.it_value.tv_nsec != 0;
  timer->deadline = armed ? first : Wait::kForever;
  timer->interval = second == Wait::kForever ? 0 : second - run.clock.now();
  return 0;
}

std::int64_t fire_timers(Run& run) {
  std::int64_t next = Wait::kForever;
  for (auto& [descriptor, timer] : runtime().tables().timers) {
    if (const std::int64_t late = run.clock.now() - timer.deadline; late >= 0) {
      const std::int64_t count = timer.interval != 0 ? 1 + late / timer.interval : 1;
      eventfd_write(descriptor, static_cast<eventfd_t>(count));
      timer.deadline =
          timer.interval != 0 ? timer.deadline + count * timer.interval : Wait::kForever;
    }
    next = std::min(next, timer.deadline);
  }
  return next;
}

}  // namespace linpoint::detail
