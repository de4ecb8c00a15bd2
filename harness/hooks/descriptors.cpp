// Waiting through pipes, sockets, eventfd, timerfd, poll, select and epoll.
//
// The kernel keeps its objects. A call is tried without blocking. If it would block, the thread
// sleeps until another has done I/O or a timer is due, and tries again. All output is taken to
// happen before any input that succeeds later. Files never block, and order nothing.
#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cstring>
#include <memory>

#include "harness/hooks/channels.hpp"
#include "harness/hooks/library_accesses.hpp"
#include "harness/hooks/sync.hpp"
#include "harness/hooks/system_calls.hpp"

namespace linpoint::detail {
namespace {

constexpr long kEpollPwait2 = 441;  // Newer than some systems' headers.
/// While a thread waits for another process, the clock goes by such steps, in real time.
constexpr std::int64_t kRealTimeStep = kMillisecond;

/// What all waiters sleep on, and all I/O synchronizes through.
const void* all_descriptors() { return &runtime().descriptors; }

void note_output(const Interception& call) {
  call.waits().release(all_descriptors());
  call.run.scheduler.memory_changed();
  call.run.threads.wake(call.run.threads.waiting_on(all_descriptors()));
}

struct Attempted {
  Access::Kind kind;
  std::vector<int> descriptors;  // What it waits for.
  std::int64_t deadline;
};

/// Calls `attempt` until that gives anything but -EAGAIN, or the deadline has passed.
template <class Attempt>
long until_ready(const Interception& call, const Attempted& what, Attempt attempt) {
  Run& run = call.run;
  if (what.deadline == kBadDeadline) return -EINVAL;
  const int shown = what.descriptors.empty() ? -1 : what.descriptors[0];
  const Access access{nullptr, 0, what.kind, call.pc};
  for (bool first = true;; first = false) {
    if (!run.rules.as_version_2 || !first) run.step(access, shown);
    const std::int64_t next_timer = fire_timers(run);
    const long result = attempt();
    if (result != -EAGAIN) {
      call.waits().acquire(all_descriptors());
      return result;
    }
    if (what.deadline == kNoWait || what.deadline <= run.clock.now()) return result;
    Wait wait{all_descriptors(), std::min(what.deadline, next_timer), ~0U, shown};
    const bool outside = std::ranges::any_of(what.descriptors, has_end_outside);
    if (outside) {
      if (!run.setting_up) runtime().warnings.try_emplace("waits for another process", unwind());
      wait.deadline = std::min(wait.deadline, run.clock.now() + kRealTimeStep);
    }
    sleep_on(call, access, wait, false);
    if (outside && !run.threads.able().several()) usleep(kRealTimeStep / 1000);
  }
}

std::int64_t deadline_of(Run& run, int descriptor, int flags, int timeout_option) {
  if ((flags & MSG_DONTWAIT) != 0 || (fcntl(descriptor, F_GETFL) & O_NONBLOCK) != 0) return kNoWait;
  timeval limit{};
  socklen_t size = sizeof limit;
  getsockopt(descriptor, SOL_SOCKET, timeout_option, &limit, &size);
  const timespec duration{limit.tv_sec, limit.tv_usec * 1000};
  return deadline_after(run, limit.tv_sec != 0 || limit.tv_usec != 0 ? &duration : nullptr);
}

long without_blocking(const SystemCall& request) {
  const int descriptor = request.integer(0);
  const int flags = fcntl(descriptor, F_GETFL);
  if ((flags & O_NONBLOCK) != 0) return request.make();
  fcntl(descriptor, F_SETFL, flags | O_NONBLOCK);
  const long result = request.make();
  fcntl(descriptor, F_SETFL, flags);
  return result;
}

/// Leaves in `request` what is still to be moved after so many bytes. False if nothing is.
bool skip_bytes(SystemCall& request, std::size_t moved, std::vector<iovec>& parts,
                msghdr& message) {
  const bool in_message = request.number == SYS_sendmsg || request.number == SYS_recvmsg;
  if (!in_message && request.number != SYS_writev) {
    request.args[1] += static_cast<long>(moved);
    return (request.args[2] -= static_cast<long>(moved)) != 0;
  }
  message = in_message
                ? *request.pointer<msghdr>(1)
                : msghdr{nullptr, 0, request.pointer<iovec>(1), request.size(2), nullptr, 0, 0};
  std::vector<iovec> rest;
  for (const iovec& part : std::span(message.msg_iov, message.msg_iovlen)) {
    const std::size_t done = std::min(moved, part.iov_len);
    moved -= done;
    if (done != part.iov_len)
      rest.push_back({static_cast<char*>(part.iov_base) + done, part.iov_len - done});
  }
  parts = std::move(rest);
  message = {message.msg_name, message.msg_namelen, parts.data(), parts.size(), nullptr, 0, 0};
  request.args[1] =
      in_message ? reinterpret_cast<long>(&message) : reinterpret_cast<long>(parts.data());
  if (!in_message) request.args[2] = std::ssize(parts);
  return !parts.empty();
}

/// Reads, writes or accepts. `flags` are those of a socket call.
long transfer(const Interception& call, SystemCall request, Access::Kind kind, int flags) {
  Run& run = call.run;
  const int descriptor = request.integer(0);
  const bool output = kind == Access::output;
  const long number = request.number;
  const bool has_buffer = number == SYS_read || number == SYS_write || number == SYS_pread64 ||
                          number == SYS_pwrite64 || number == SYS_recvfrom || number == SYS_sendto;
  if (descriptor == STDIN_FILENO && !output && runtime().before_reading_input)
    runtime().before_reading_input();
  runtime().process.has_printed |= output && descriptor <= STDERR_FILENO;
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return request.make();
  if (has_buffer && !output && S_ISCHR(status.st_mode) &&
      (status.st_rdev == makedev(1, 8) || status.st_rdev == makedev(1, 9))) {  // /dev/urandom
    fill_randomly(run, request.pointer<void>(1), request.size(2));
    return request.args[2];
  }
  if (!can_block(status)) return request.make();

  const Attempted what{
      kind, {descriptor}, deadline_of(run, descriptor, flags, output ? SO_SNDTIMEO : SO_RCVTIMEO)};
  // A write that may block moves all its bytes.
  const bool whole =
      what.deadline != kNoWait && number != SYS_sendmmsg && (output || (flags & MSG_WAITALL) != 0);
  std::vector<iovec> parts;
  msghdr message{};
  for (long total = 0;;) {
    const long result = until_ready(call, what, [&] { return without_blocking(request); });
    if (result >= 0) note_output(call);  // A read makes room.
    if (result <= 0) return total != 0 ? total : result;
    total += result;
    if (!whole || !skip_bytes(request, static_cast<std::size_t>(result), parts, message))
      return total;
  }
}

/// The subject's own read is a write to its buffer, made once the bytes have come.
long read_for_subject(const Interception& call, SystemCall request, int flags) {
  constexpr std::size_t kLongestAnnounced = std::size_t{16} << 20;
  const void* const pc = std::exchange(runtime().of(call.run.thread()).reader, nullptr);
  if (pc == nullptr || request.size(2) > kLongestAnnounced || request.args[1] == 0 ||
      !call.run.memory.is_shared(call.run.thread(), request.size(1)))
    return transfer(call, request, Access::input, flags);
  char* const buffer = request.pointer<char>(1);
  const auto held = std::make_unique_for_overwrite<char[]>(request.size(2));
  request.args[1] = reinterpret_cast<long>(held.get());
  const long result = transfer(call, request, Access::input, flags);
  const std::size_t got = std::min(static_cast<std::size_t>(std::max(result, 0L)), request.size(2));
  announce_for_library(call.run, buffer, got, Access::write, pc);
  std::memcpy(buffer, held.get(), got);
  return result;
}

long connect_socket(const Interception& call, const SystemCall& request) {
  pollfd watched{request.integer(0), POLLOUT, 0};
  const Attempted what{
      Access::output, {watched.fd}, deadline_of(call.run, watched.fd, 0, SO_SNDTIMEO)};
  const long result = until_ready(call, what, [&] { return without_blocking(request); });
  note_output(call);
  if (result != -EINPROGRESS || what.deadline == kNoWait) return result;
  if (until_ready(call, what, [&] { return poll(&watched, 1, 0) == 0 ? -EAGAIN : 0; }) != 0)
    return -EINPROGRESS;
  int error = 0;
  socklen_t size = sizeof error;
  getsockopt(watched.fd, SOL_SOCKET, SO_ERROR, &error, &size);
  return -error;
}

/// `attempt` asks the kernel with a timeout of 0.
template <class Attempt>
long await_any(const Interception& call, std::vector<int> descriptors, std::int64_t deadline,
               Attempt attempt) {
  if (descriptors.empty() && deadline != Wait::kForever) return -sleep_until(call, deadline);
  const long result = until_ready(call, {Access::input, std::move(descriptors), deadline}, [&] {
    const long ready = attempt();
    return ready == 0 ? -EAGAIN : ready;
  });
  return result == -EAGAIN ? 0 : result;
}

std::int64_t deadline_in(Run& run, int milliseconds) {
  return milliseconds < 0 ? Wait::kForever : run.clock.now() + milliseconds * kMillisecond;
}

long await_poll(const Interception& call, const SystemCall& request, std::int64_t deadline) {
  std::vector<int> descriptors;
  for (const pollfd& one : std::span(request.pointer<pollfd>(0), request.size(1)))
    descriptors.push_back(one.fd);
  timespec none{};
  const SystemCall once{
      SYS_ppoll, {request.args[0], request.args[1], reinterpret_cast<long>(&none)}, nullptr};
  return await_any(call, std::move(descriptors), deadline, [&] { return once.make(); });
}

long await_select(const Interception& call, const SystemCall& request, std::int64_t deadline) {
  // The kernel overwrites the sets, so each attempt starts from a copy.
  const int count = std::max(request.integer(0), 0);
  const std::size_t bytes = round_up(static_cast<std::size_t>(count), 64) / 8;
  std::array<std::string, 3> sets;
  std::vector<int> descriptors;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    if (request.args[i + 1] != 0) sets[i].assign(request.pointer<char>(i + 1), bytes);
    for (int descriptor = 0; !sets[i].empty() && descriptor < count; ++descriptor) {
      if ((sets[i][static_cast<std::size_t>(descriptor / 8)] >> descriptor % 8 & 1) != 0)
        descriptors.push_back(descriptor);
    }
  }
  return await_any(call, std::move(descriptors), deadline, [&] {
    for (std::size_t i = 0; i < sets.size(); ++i) sets[i].copy(request.pointer<char>(i + 1), bytes);
    timespec none{};
    const auto& a = request.args;
    return SystemCall{
        SYS_pselect6, {a[0], a[1], a[2], a[3], reinterpret_cast<long>(&none)}, nullptr}
        .make();
  });
}

long await_epoll(const Interception& call, const SystemCall& request, std::int64_t deadline) {
  const auto& a = request.args;
  const SystemCall once{SYS_epoll_pwait, {a[0], a[1], a[2], 0}, nullptr};
  return await_any(call, {request.integer(0)}, deadline, [&] { return once.make(); });
}

/// For a call that never blocks, but may let another go on.
template <class Make>
long change(const Interception& call, int descriptor, Make make) {
  struct stat status {};
  const bool matters = fstat(descriptor, &status) == 0 && can_block(status);
  if (matters && !call.run.rules.as_version_2)
    call.run.step({nullptr, 0, Access::output, call.pc}, descriptor);
  const long result = make();
  if (matters) note_output(call);
  return result;
}

}  // namespace

std::optional<long> descriptor_call(const Interception& call, const SystemCall& request) {
  Run& run = call.run;
  const auto make = [&] { return request.make(); };
  switch (request.number) {
    // clang-format off
    case SYS_read: case SYS_pread64: return read_for_subject(call, request, 0);
    case SYS_recvfrom: return read_for_subject(call, request, request.integer(3));
    case SYS_readv: case SYS_accept: case SYS_accept4:
      return transfer(call, request, Access::input, 0);
    case SYS_recvmmsg: return transfer(call, request, Access::input, request.integer(3));
    case SYS_recvmsg: return transfer(call, request, Access::input, request.integer(2));
    case SYS_write: case SYS_writev: return transfer(call, request, Access::output, 0);
    case SYS_sendto: case SYS_sendmmsg: return transfer(call, request, Access::output, request.integer(3));
    case SYS_sendmsg: return transfer(call, request, Access::output, request.integer(2));
    case SYS_connect: return connect_socket(call, request);
    case SYS_poll: return await_poll(call, request, deadline_in(run, request.integer(2)));
    case SYS_ppoll: return await_poll(call, request, deadline_after(run, request.pointer<timespec>(2)));
    case SYS_pselect6: return await_select(call, request, deadline_after(run, request.pointer<timespec>(4)));
    case SYS_epoll_wait: case SYS_epoll_pwait:
      return await_epoll(call, request, deadline_in(run, request.integer(3)));
    case kEpollPwait2: return await_epoll(call, request, deadline_after(run, request.pointer<timespec>(3)));
    case SYS_shutdown: case SYS_epoll_ctl: case SYS_listen: case SYS_sendfile:
      return change(call, request.integer(0), make);
    case SYS_dup2: case SYS_dup3: return change(call, request.integer(1), make);
    case SYS_close: return change(call, request.integer(0), [&] { return close_channel(request); });
    case SYS_timerfd_settime: return change(call, request.integer(0), [&] { return set_timer(run, request); });
    // clang-format on
    case SYS_select: {
      const timeval* const limit = request.pointer<timeval>(4);
      const timespec duration = limit != nullptr
                                    ? timespec{limit->tv_sec + limit->tv_usec / 1'000'000,
                                               limit->tv_usec % 1'000'000 * 1000}
                                    : timespec{};
      return await_select(call, request,
                          deadline_after(run, limit != nullptr ? &duration : nullptr));
    }
    case SYS_flock:
      note_output(call);
      if ((request.integer(1) & (LOCK_NB | LOCK_UN)) != 0) return make();
      return until_ready(call, {Access::input, {request.integer(0)}, Wait::kForever}, [&] {
        return SystemCall{SYS_flock, {request.args[0], request.args[1] | LOCK_NB}, nullptr}.make();
      });
    default:
      return channel_call(run, request);
  }
}

}  // namespace linpoint::detail
