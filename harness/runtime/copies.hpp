// Copies a process with all its threads, of which `fork` keeps only the caller.
//
// Each thread that is not running has left a bookmark, and waits. The copy has their stacks and
// thread-local storage, so a new kernel thread that is given the one's thread pointer and bookmark
// goes on in its place, and libc cannot tell. What the kernel keeps for a thread is not copied, but
// for its signal mask.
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
