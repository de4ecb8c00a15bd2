// Copies a process with all its threads. `fork` alone keeps only the calling thread.
//
// Each thread that is not running has saved its context in a *bookmark*, and waits. The copy has
// those threads' stacks and thread-local storage. So for each of them, we start a new kernel thread
// with the old thread pointer and resume it from the bookmark, and libc cannot tell the difference.
// Of the state that the kernel keeps for a thread, only the signal mask is copied.
#pragma once

#include <ucontext.h>

#include <atomic>
#include <span>

namespace linpoint::detail {

struct Bookmark {
  ucontext_t context;
  void* thread_pointer;
  int* id;  // Where libc keeps the thread's id, which the kernel clears when the thread ends.
  int thread;
  std::atomic<bool> is_set;
};

/// False if the kernel does not tell us where libc keeps a thread's id.
bool can_copy_threads();

/// Fills in all but the context, for the calling thread.
void sign(Bookmark& bookmark, int thread);

/// Makes the copy, and waits until it has ended, or for `most_seconds`. Each of its threads calls
/// `settle_in` with its number, and then goes on from its bookmark.
void copy_process(std::span<Bookmark* const> bookmarks, void (*settle_in)(int), int most_seconds);

}  // namespace linpoint::detail
