#include "harness/runtime/forks.hpp"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <climits>
#include <csignal>

#include "harness/execution/dispatch.hpp"
#include "harness/execution/running.hpp"
#include "harness/process/descriptors.hpp"
#include "harness/process/modules.hpp"
#include "harness/runtime/own_memory.hpp"

/// Like fork, but without the program's handlers. It came with glibc 2.34.
extern "C" [[gnu::weak]] pid_t _Fork() noexcept;

namespace linpoint::detail {
namespace {

constexpr std::size_t kHostStackBytes = std::size_t{15} << 20;
constexpr std::size_t kSignalStackBytes = std::size_t{256} << 10;
/// The hooks run on the program's stacks, and must not be what overflows a small one.
constexpr std::size_t kLeastStackBytes = std::size_t{1} << 20;

/// A foray is over within milliseconds. One that takes this long has met what a copy lacks.
constexpr int kLongestForaySeconds = 2;

Forks* the_forks = nullptr;

long plain_call(long number, long a = 0, long b = 0, long c = 0) {
  return SystemCall{number, {a, b, c}, nullptr}.make();
}

/// A hand-over between threads is far quicker on one processor.
void stay_on_this_processor() {
  cpu_set_t one{};
  CPU_SET(static_cast<std::size_t>(std::max(sched_getcpu(), 0)), &one);
  sched_setaffinity(0, sizeof one, &one);
}

/// Children share these with the origin, and so with each other.
std::vector<std::pair<int, off_t>> file_offsets() {
  std::vector<std::pair<int, off_t>> offsets;
  for (const int file : open_descriptors()) {
    const off_t offset = lseek(file, 0, SEEK_CUR);
    if (offset >= 0 && (fcntl(file, F_GETFL) & O_APPEND) == 0) offsets.emplace_back(file, offset);
  }
  return offsets;
}

}  // namespace

Forks::Forks(Owner owner)
    : owner_(std::move(owner)),
      signal_stacks_(reserve(Region::stacks, kSignalStackBytes * kMostLogicalThreads)),
      batons_(*new (reserve(Region::thread_storage, sizeof batons_).data()) PerThread<Baton>) {
  the_forks = this;
  pthread_key_create(&exit_key_, on_thread_exit);
  // Thread-local variables lie below the handle on some processors, and above it on others.
  const std::uintptr_t handle = pthread_self();
  std::uintptr_t begin = handle;
  std::uintptr_t end = handle;
  for (const Module& module : loaded_modules()) {
    const Module::Extent own = module.thread_local_variables();
    if (own.begin == 0 || std::max(own.begin, handle) - std::min(own.begin, handle) >= UINT32_MAX)
      continue;
    begin = std::min(begin, own.begin);
    end = std::max(end, own.end);
  }
  storage_bytes_ = handle - begin;
  memories_[0] = {find_memory(handle).stack, {begin, end - begin}};
}

void Forks::carry(Passenger& passenger) {
  passenger_ = &passenger;
  catch_fatal_signals(passenger);
  settle_in(0);
}

// ---- Processes ----

/// The next child is forked while one runs, and goes on while that one exits.
std::uint32_t Forks::fork_children() {
  pid_t running = 0;
  for (std::uint32_t number = 0;; ++number) {
    const pid_t next = _Fork != nullptr ? _Fork() : fork();
    if (next == 0) return number;
    int status = SIGKILL;
    if (running > 0) waitpid(running, &status, 0);
    if (running != 0 && child_in_turn_ < number) {
      if (next > 0 && kill(next, SIGKILL) == 0) waitpid(next, nullptr, 0);
      owner_.on_last_child(phase_, status);
    }
    running = next;
  }
}

void Forks::snapshot() {
  has_snapshot_ = true;
  offsets_ = file_offsets();
  // The origin must run none of the program's handlers, and must hear of its children.
  sigset_t all;
  sigset_t programs_mask;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, &programs_mask);
  const struct sigaction usual {};
  struct sigaction programs_action {};
  sigaction(SIGCHLD, &usual, &programs_action);
  const pid_t origin = getpid();
  share_own_memory();

  const std::uint32_t number = fork_children();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != origin) plain_call(SYS_exit_group);
  for (std::uint32_t turn = 0; (turn = child_in_turn_) != number;)
    plain_call(SYS_futex, reinterpret_cast<long>(&child_in_turn_), FUTEX_WAIT, turn);
  if (number != 0) {
    phase_ = Phase::later_set_up;
    for (const auto& [file, offset] : offsets_) lseek(file, offset, SEEK_SET);
  }
  if (programs_action.sa_handler != SIG_DFL) sigaction(SIGCHLD, &programs_action, nullptr);
  sigprocmask(SIG_SETMASK, &programs_mask, nullptr);
  // A foray must be stopped before it reaches outside.
  can_copy_ = catch_system_calls() && can_copy_threads();
  is_used_ = false;
  leaver_ = 0;
  owner_.on_fork();
}

void Forks::snapshot_in_place() {
  has_snapshot_ = true;
  owner_.on_fork();
}

void Forks::start_afresh() {
  has_snapshot_ = false;
  catch_system_calls();
}

void Forks::await_run() {
  stay_on_this_processor();
  if (!std::exchange(has_host_, true)) {
    getcontext(&host_);
    host_.uc_stack = {new char[kHostStackBytes], 0, kHostStackBytes};
    makecontext(
        &host_, [] { the_forks->owner_.host(); }, 0);
  }
  switch_to_host();
  if (std::exchange(copies_next_run_, false)) leave_run_to_copy();
}

void Forks::copy_next_run() {
  rewind();
  copies_next_run_ = true;
}

/// Returns only in the copy.
void Forks::leave_run_to_copy() {
  const pid_t copy = fork_with_own_copy([] { return _Fork != nullptr ? _Fork() : fork(); });
  if (copy == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    catch_system_calls();
    bookmarks_ = new PerThread<Bookmark>;
    return;
  }
  // The program's handlers must not run here, not even for the end of that child.
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  if (copy > 0) waitpid(copy, nullptr, 0);
  passenger_->skip_run();
}

bool Forks::split(const ThreadSet& alive, int running) {
  Bookmark& own = (*bookmarks_)[running];
  sign(own, running);
  getcontext(&own.context);
  if (is_split_) return true;
  std::vector<Bookmark*> all;
  alive.without(running).for_each([&](int thread) { all.push_back(&(*bookmarks_)[thread]); });
  all.push_back(&own);
  is_split_ = true;
  copy_process(
      all, [](int thread) { the_forks->settle_in(thread); }, kLongestForaySeconds);
  is_split_ = false;
  return false;
}

void Forks::switch_to_host() {
  phase_ = Phase::hosting;
  const OwnCode own_code;
  swapcontext(&guest_, &host_);
}

void Forks::rewind() {
  if (!is_used_) return;
  swapcontext(&host_, &guest_);
}

void Forks::enter() {
  is_used_ = true;
  phase_ = Phase::running;
  swapcontext(&host_, &guest_);
}

void Forks::stop(int /*from*/) {
  if (phase_ != Phase::running) owner_.on_stop_in_set_up();
  switch_to_host();
  ++child_in_turn_;  // From here on, our memory is the next child's.
  plain_call(SYS_futex, reinterpret_cast<long>(&child_in_turn_), FUTEX_WAKE, INT_MAX);
  plain_call(SYS_exit_group);
  __builtin_unreachable();
}

// ---- Threads ----

ThreadMemory Forks::find_memory(pthread_t handle) const {
  pthread_attr_t attributes;
  void* bottom = nullptr;
  std::size_t size = 0;
  if (pthread_getattr_np(handle, &attributes) != 0) return {};
  pthread_attr_getstack(&attributes, &bottom, &size);
  pthread_attr_destroy(&attributes);
  const Range whole{reinterpret_cast<std::uintptr_t>(bottom), size};
  // A handle is an address among its thread's storage. That is at the top of the stack, but for
  // the main thread.
  if (!whole.holds(handle)) return {whole, {}};
  const std::uintptr_t border = handle - storage_bytes_;
  return {{whole.begin, border - whole.begin}, {border, whole.end() - border}};
}

int Forks::start(int thread, const pthread_attr_t* attributes, pthread_t& handle) {
  pthread_attr_t roomier;
  if (attributes != nullptr) {
    roomier = *attributes;
    void* bottom = nullptr;
    std::size_t size = 0;
    pthread_attr_getstack(attributes, &bottom, &size);
    const bool has_own_stack = reinterpret_cast<std::uintptr_t>(bottom) + size != 0;
    if (!has_own_stack && size != 0 && size < kLeastStackBytes)
      pthread_attr_setstacksize(&roomier, kLeastStackBytes);
  }
  if (is_copy()) (*bookmarks_)[thread].is_set = false;
  const int error =
      pthread_create(&handle, attributes != nullptr ? &roomier : nullptr, live, &batons_[thread]);
  if (error != 0) return error;
  memories_[thread] = find_memory(handle);
  while (is_copy() && !(*bookmarks_)[thread].is_set) plain_call(SYS_sched_yield);
  return 0;
}

void Forks::settle_in(int thread) {
  use_signal_stack({signal_stacks_.begin + static_cast<std::size_t>(thread) * kSignalStackBytes,
                    kSignalStackBytes});
  catch_system_calls();
  pthread_setspecific(exit_key_, reinterpret_cast<void*>(1));
}

void* Forks::live(void* baton) {
  Forks& forks = *the_forks;
  const auto thread = static_cast<int>(static_cast<Baton*>(baton) - forks.batons_.data());
  forks.pass_turn(thread, -1);
  forks.settle_in(thread);
  return forks.passenger_->run_thread();
}

/// libc calls the destructors of thread-specific values in several rounds. The thread ends in the
/// last of them.
void Forks::on_thread_exit(void* round) {
  const auto number = reinterpret_cast<std::uintptr_t>(round);
  if (number < PTHREAD_DESTRUCTOR_ITERATIONS) {
    pthread_setspecific(the_forks->exit_key_, reinterpret_cast<void*>(number + 1));
  } else if (running().run != nullptr) {
    the_forks->passenger_->end_thread();
  }
}

void Forks::await_turn(int thread) {
  batons_[thread].await();
  // What libc does as a thread exits must not overlap the next turn, or runs would not repeat.
  if (const pid_t leaver = std::exchange(leaver_, 0)) {
    while (plain_call(SYS_tgkill, getpid(), leaver, 0) == 0) plain_call(SYS_sched_yield);
  }
}

/// `to` is -1 for a thread that has had no turn yet.
void Forks::pass_turn(int from, int to) {
  if (is_copy()) {
    Bookmark& bookmark = (*bookmarks_)[from];
    sign(bookmark, from);
    bookmark.is_set = false;
    getcontext(&bookmark.context);
    // Then this is the second return, in a later copy, and the turn has been passed.
    if (bookmark.is_set.exchange(true)) return await_turn(from);
  }
  if (to >= 0) batons_[to].give();
  await_turn(from);
}

void Forks::switch_to(int from, int to) { pass_turn(from, to); }

void Forks::leave(int /*from*/, int to) {
  leaver_ = static_cast<pid_t>(plain_call(SYS_gettid));
  batons_[to].give();
}

}  // namespace linpoint::detail
