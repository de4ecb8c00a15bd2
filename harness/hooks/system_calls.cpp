// Sorts the subject's system calls. They come from the hook for syscall(), and wherever the kernel
// can do that, from any other place too (execution/dispatch.hpp).
#include "harness/hooks/system_calls.hpp"

#include <fcntl.h>
#include <linux/membarrier.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdarg>
#include <cstring>

#include "harness/hooks/runtime.hpp"
#include "harness/hooks/time.hpp"

namespace linpoint::detail {
namespace {

/// Whether a fork after this call gives each schedule all that the call made, as its own.
bool leaves_nothing_to_share(const SystemCall& call) {
  constexpr long kHarmless[] = {
      // clang-format off
      SYS_brk, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_mincore, SYS_close, SYS_read,
      SYS_readv, SYS_pread64, SYS_write, SYS_writev, SYS_lseek, SYS_fstat, SYS_stat, SYS_lstat,
      SYS_newfstatat, SYS_statx, SYS_statfs, SYS_fstatfs, SYS_access, SYS_faccessat, SYS_readlink,
      SYS_readlinkat, SYS_getdents64, SYS_getcwd, SYS_chdir, SYS_ioctl, SYS_fcntl, SYS_dup, SYS_dup2,
      SYS_dup3, SYS_fadvise64, SYS_getpid, SYS_getppid, SYS_getuid, SYS_geteuid, SYS_getgid,
      SYS_getegid, SYS_uname, SYS_sysinfo, SYS_prlimit64, SYS_getrusage, SYS_times, SYS_umask,
      SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_sigaltstack, SYS_futex, SYS_clock_gettime,
      SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_sched_yield, SYS_sched_getaffinity,
      SYS_sched_setaffinity, SYS_getrandom, SYS_prctl, SYS_arch_prctl, SYS_membarrier, SYS_exit_group,
      SYS_execve, SYS_gettid, SYS_tgkill,
      // clang-format on
  };
  constexpr int kWrites = O_WRONLY | O_RDWR | O_CREAT;
  if (call.number == SYS_open) return (call.integer(1) & kWrites) == 0;
  if (call.number == SYS_openat) return (call.integer(2) & kWrites) == 0;
  if (call.number == SYS_mmap)
    return (call.integer(3) & MAP_SHARED) == 0 || (call.integer(2) & PROT_WRITE) == 0;
  return std::ranges::count(kHarmless, call.number) != 0;
}

/// Whether nobody outside the process could notice the call.
bool stays_inside(const SystemCall& call) {
  constexpr long kInside[] = {
      // clang-format off
      SYS_brk, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_futex, SYS_getpid, SYS_gettid,
      SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_clock_gettime, SYS_clock_nanosleep, SYS_nanosleep,
      SYS_sched_yield, SYS_sched_getaffinity, SYS_getrandom, SYS_membarrier, SYS_exit_group,
      // clang-format on
  };
  if (call.number == SYS_mmap) return (call.integer(3) & MAP_SHARED) == 0;
  if (call.number == SYS_tgkill) return call.integer(0) == getpid();
  return std::ranges::count(kInside, call.number) != 0;
}

/// A file that is open for writing can be made writable later, whatever its mapping is now.
bool maps_shared_memory(const SystemCall& call) {
  if (call.number != SYS_mmap) return call.number == SYS_shmat;
  return (call.integer(3) & MAP_SHARED) != 0 &&
         ((call.integer(3) & MAP_ANONYMOUS) != 0 ||
          (fcntl(call.integer(4), F_GETFL) & O_ACCMODE) != O_RDONLY);
}

/// A thread can be paused in the middle of a call, and must not finish it in a foray.
class ReachingOut {
 public:
  ReachingOut(Run& run, bool reaches_out) : mark_(run.self().is_reaching_out) {
    mark_ = reaches_out;
  }
  ReachingOut(const ReachingOut&) = delete;
  ReachingOut& operator=(const ReachingOut&) = delete;
  ~ReachingOut() { mark_ = false; }

 private:
  bool& mark_;
};

void before_outside_effect(Run& run) {
  if (run.is_foray) run.scheduler.stop(StopReason::finished);
  if (run.setting_up) runtime().before_outside_effect();
}

/// The logical thread that the kernel knows by this id, or -1.
int thread_with_id(const Run& run, pid_t id) {
  if (id == 0 || id == kernel_id_of_self()) return run.thread();
  for (const Runtime::Spawned& other : runtime().spawned) {
    clockid_t clock = 0;
    if (!other.ended && pthread_getcpuclockid(other.handle, &clock) == 0 && ~(clock >> 3) == id)
      return other.thread;
  }
  return -1;
}

/// The threads really run one at a time on one processor, so the subject sees a mask of ours.
long affinity_call(const Interception& call, const SystemCall& request) {
  const int thread = thread_with_id(call.run, request.integer(0));
  if (thread < 0) return request.make();
  const std::size_t size = std::min(request.size(1), sizeof(cpu_set_t));
  if (request.number == SYS_sched_getaffinity) {
    const long result = request.make();
    if (result > 0)
      std::memcpy(request.pointer<void>(2), &runtime().affinity_of(thread),
                  std::min(size, static_cast<std::size_t>(result)));
    return result;
  }
  cpu_set_t wanted{};
  std::memcpy(&wanted, request.pointer<void>(2), size);
  CPU_AND(&wanted, &wanted, &runtime().processors());
  if (CPU_COUNT(&wanted) == 0) return -EINVAL;
  runtime().of(thread).affinity = wanted;
  return 0;
}

/// A fiber's name is kept by the thread that lends it its storage.
long name_call(const SystemCall& request) {
  constexpr std::size_t kNameBytes = 16;
  const std::string path = "/proc/self/task/" + std::to_string(kernel_id_of_self()) + "/comm";
  const int file = open(path.c_str(), O_RDWR | O_CLOEXEC);
  char* const name = request.pointer<char>(1);
  const ssize_t done = request.args[0] == PR_SET_NAME
                           ? write(file, name, strnlen(name, kNameBytes - 1))
                           : read(file, name, kNameBytes);
  if (request.args[0] == PR_GET_NAME && done > 0) name[done - 1] = '\0';
  close(file);
  return done < 0 ? request.make() : 0;
}

long mapping_call(const Interception& call, const SystemCall& request) {
  Run& run = call.run;
  const Range range{request.size(0), request.size(1)};
  if (request.number != SYS_mmap || (request.integer(3) & MAP_FIXED) != 0)
    call.accesses().forget(range);
  const long result = request.make();
  if ((request.number == SYS_mmap || request.number == SYS_mremap) && result > 0) {
    const Range mapped{static_cast<std::uintptr_t>(result),
                       request.size(request.number == SYS_mmap ? 1 : 2)};
    run.memory.forget_threads_in(mapped);
    call.accesses().forget(mapped);
  }
  return result;
}

long membarrier(const Interception& call, const SystemCall& request) {
  // The global barrier would be slow, and cannot fail.
  const long result = request.args[0] == MEMBARRIER_CMD_GLOBAL ? 0 : request.make();
  if (result < 0) return result;
  call.accesses().fence({nullptr, 0, Access::fence, call.pc});
  call.accesses().order_everything(Opaque::membarrier, {call.pc});
  return result;
}

long system_call(const Interception& call, const SystemCall& request) {
  Run& run = call.run;
  if (maps_shared_memory(request)) runtime().has_shared_memory = true;
  // A foray's output is dropped, so that it gets as far as the abort after a message.
  if (run.is_foray && request.number == SYS_write &&
      (request.integer(0) == STDOUT_FILENO || request.integer(0) == STDERR_FILENO))
    return request.args[2];
  const bool reaches_out = !stays_inside(request);
  if (run.is_foray ? reaches_out : run.setting_up && !leaves_nothing_to_share(request))
    before_outside_effect(run);
  const ReachingOut marked(run, reaches_out);
  for (const auto take : {futex_call, signal_call, descriptor_call}) {
    if (const std::optional<long> result = take(call, request)) return *result;
  }
  switch (request.number) {
    case SYS_gettid:
      return kernel_id_of_self();
    case SYS_getrandom:
      fill_randomly(run, request.pointer<void>(0), request.size(1));
      return request.args[1];
    case SYS_sched_yield:
      call.waits().yield(call.pc);
      return 0;
    case SYS_nanosleep:
      return -sleep_until(call, deadline_after(run, request.pointer<timespec>(0)));
    case SYS_clock_nanosleep:
      return -sleep_until(call,
                          (request.integer(1) & TIMER_ABSTIME) != 0
                              ? deadline_at(run, request.integer(0), request.pointer<timespec>(2))
                              : deadline_after(run, request.pointer<timespec>(2)));
    case SYS_clock_gettime:
      return -read_clock(call, request.integer(0), request.pointer<timespec>(1));
    case SYS_sched_getaffinity:
    case SYS_sched_setaffinity:
      return affinity_call(call, request);
    case SYS_prctl:
      if (run.observed && request.args[0] == PR_SET_NAME)
        run.tell_all(
            [&](Observer& observer) { observer.on_named(run.thread(), request.pointer<char>(1)); });
      if (!run.carrier.is_real() &&
          (request.args[0] == PR_SET_NAME || request.args[0] == PR_GET_NAME))
        return name_call(request);
      return request.make();
    case SYS_mmap:
    case SYS_munmap:
    case SYS_mremap:
    case SYS_mprotect:
    case SYS_madvise:
      return mapping_call(call, request);
    case SYS_membarrier:
      return membarrier(call, request);
    case SYS_exit_group:
      end_process(run, request.integer(0));
      return request.make();
    case SYS_execve:
    case SYS_execveat:
      if (!run.setting_up) run.refuse("calls exec");
      return request.make();
    case SYS_exit:
      run.refuse("ends a thread with a bare system call");
    case SYS_fork:
    case SYS_vfork:
    case SYS_clone:
    case SYS_clone3:
      run.refuse("starts a thread or a process with clone, as timer_create and aio_read do");
    case SYS_io_uring_enter:
    case SYS_io_getevents:
    case SYS_msgrcv:
    case SYS_semop:
    case SYS_semtimedop:
    case SYS_mq_timedreceive:
    case SYS_mq_timedsend:
      run.refuse(
          "waits in io_uring, in asynchronous I/O, or on a message queue or System V semaphore");
    default:
      return request.make();
  }
}

/// Makes a call that starts another program.
template <class Start>
auto start_child(const Interception& call, Start start) {
  before_outside_effect(call.run);
  runtime().process.has_children = true;
  return start();
}

}  // namespace

pid_t kernel_id_of_self() {
  clockid_t clock = 0;
  pthread_getcpuclockid(pthread_self(), &clock);
  return ~(clock >> 3);  // That is how the kernel encodes a thread's clock.
}

long on_caught_system_call(Run& run, const SystemCall& call) {
  // On fibers our own malloc may be the caller, in the middle of any hook.
  const bool allocates = call.number == SYS_brk || call.number == SYS_mmap ||
                         call.number == SYS_munmap || call.number == SYS_mremap ||
                         call.number == SYS_madvise || call.number == SYS_mprotect;
  if (allocates && !run.carrier.is_real()) return call.make();
  return system_call({run, call.pc, call.stack}, call);
}

LINPOINT_REPLACE(everyone, long, syscall, long number, ...) {
  SystemCall request{number, {}, LINPOINT_CALLER};
  std::va_list list;
  va_start(list, number);
  for (long& argument : request.args) argument = va_arg(list, long);
  va_end(list);
  const std::array<long, 6>& a = request.args;
  if (!exploring()) return LINPOINT_REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
  const Interception call = LINPOINT_INTERCEPTION;
  if (number == SYS_mmap && !call.run.carrier.is_real() && call.from == Code::instrumented)
    return reinterpret_cast<long>(call.run.memory.mappings().map(
        request.pointer<void>(0), request.size(1), request.integer(2), request.integer(3),
        request.integer(4), a[5]));
  constexpr long kLargestError = 4095;
  const long result = system_call(call, request);
  return result < 0 && result >= -kLargestError ? fail_with(static_cast<int>(-result)) : result;
}

LINPOINT_INTERCEPT(pid_t, gettid, ) { return kernel_id_of_self(); }

// ---- Other processes, which are not under control ----

LINPOINT_REPLACE(everyone, pid_t, fork, ) {
  if (!exploring()) return LINPOINT_REAL(fork)();
  Run& run = *running().run;
  if (!run.setting_up) run.refuse("calls fork");
  running().set_run(nullptr);
  before_outside_effect(run);
  runtime().process.has_children = true;
  const pid_t child = runtime().fork_in_set_up(LINPOINT_REAL(fork));
  if (run.setting_up) running().set_run(&run);
  return child;
}

LINPOINT_REPLACE(everyone, pid_t, vfork, ) { return linpoint_hook_fork(); }

LINPOINT_INTERCEPT(int, system, const char* command) {
  return start_child(*this, [&] { return real(command); });
}

LINPOINT_INTERCEPT(FILE*, popen, const char* command, const char* mode) {
  return start_child(*this, [&] { return real(command, mode); });
}

LINPOINT_INTERCEPT(int, posix_spawn, pid_t* child, const char* path, const void* actions,
                   const void* attributes, char* const* arguments, char* const* environment) {
  return start_child(
      *this, [&] { return real(child, path, actions, attributes, arguments, environment); });
}

LINPOINT_INTERCEPT(int, posix_spawnp, pid_t* child, const char* name, const void* actions,
                   const void* attributes, char* const* arguments, char* const* environment) {
  return start_child(
      *this, [&] { return real(child, name, actions, attributes, arguments, environment); });
}

}  // namespace linpoint::detail
