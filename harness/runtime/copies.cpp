#include "harness/runtime/copies.hpp"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <memory>

#include "harness/execution/dispatch.hpp"

namespace linpoint::detail {
namespace {

/// Serves a new thread until it is back on its own stack.
struct alignas(16) BorrowedStack {
  std::array<char, std::size_t{32} << 10> bytes;
  void* top() { return bytes.data() + bytes.size(); }
};

struct CopyOrder {
  std::span<Bookmark* const> bookmarks;
  void (*settle_in)(int);
  int most_seconds;
  BorrowedStack* stacks;
};

CopyOrder copy_order;

int revive(void* opaque) {
  const Bookmark& bookmark = *static_cast<Bookmark*>(opaque);
  copy_order.settle_in(bookmark.thread);
  return setcontext(&bookmark.context);
}

/// The copy's first thread only looks on, since a process's first thread never quite ends, and so
/// could not stand in for one that does. It shares its storage with one of the others, and so must
/// not call libc once that one runs.
int look_on(void* /*unused*/) {
  constexpr int kAsAThread = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD |
                             CLONE_SYSVSEM | CLONE_SETTLS | CLONE_PARENT_SETTID |
                             CLONE_CHILD_CLEARTID;
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, nullptr);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  BorrowedStack* stack = copy_order.stacks;
  for (Bookmark* const bookmark : copy_order.bookmarks) {
    if (clone(revive, (++stack)->top(), kAsAThread, bookmark, bookmark->id,
              bookmark->thread_pointer, bookmark->id) < 0)
      SystemCall{SYS_exit_group, {}, nullptr}.make();
  }
  const timespec timeout{copy_order.most_seconds, 0};
  SystemCall{SYS_nanosleep, {reinterpret_cast<long>(&timeout)}, nullptr}.make();
  return static_cast<int>(SystemCall{SYS_exit_group, {}, nullptr}.make());
}

int* place_of_own_id() {
  int* place = nullptr;
  prctl(PR_GET_TID_ADDRESS, &place);
  return place;
}

}  // namespace

bool can_copy_threads() { return place_of_own_id() != nullptr; }

void sign(Bookmark& bookmark, int thread) {
  bookmark.thread_pointer = __builtin_thread_pointer();
  bookmark.id = place_of_own_id();
  bookmark.thread = thread;
}

void copy_process(std::span<Bookmark* const> bookmarks, void (*settle_in)(int), int most_seconds) {
  const auto stacks = std::make_unique_for_overwrite<BorrowedStack[]>(bookmarks.size() + 1);
  copy_order = {bookmarks, settle_in, most_seconds, stacks.get()};
  // With no signal at its end, so that the program's own handler hears nothing.
  const pid_t copy = clone(look_on, stacks[0].top(), 0, nullptr);
  while (copy > 0 && waitpid(copy, nullptr, __WALL) < 0 && errno == EINTR) {
  }
}

}  // namespace linpoint::detail
