// ThreadSanitizer's annotations, with which a library explains synchronization that a tool cannot
// see, or a race that it makes on purpose.
#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr unsigned kReadLock = 1U << 3;       // __tsan_mutex_read_lock
constexpr unsigned kTryLockFailed = 1U << 5;  // __tsan_mutex_try_lock_failed

void acquire_if_exploring(const volatile void* object) {
  if (exploring()) Waits(*running().run).acquire(object);
}
void release_if_exploring(const volatile void* object) {
  if (exploring()) Waits(*running().run).release(object);
}
void trust_thread_if_exploring(bool begin) {
  if (exploring()) running().run->self().trusted += begin ? 1 : -1;
}

/// Readers release an object of their own, since they do not order one another.
const volatile void* annotated_readers(const volatile void* lock) {
  return static_cast<const volatile char*>(lock) + 1;
}
void annotated_lock(const volatile void* lock, bool shared) {
  acquire_if_exploring(lock);
  if (!shared) acquire_if_exploring(annotated_readers(lock));
}
void annotated_unlock(const volatile void* lock, bool shared) {
  release_if_exploring(shared ? annotated_readers(lock) : lock);
}

}  // namespace

using Object = const volatile void*;
using File = const char*;

LINPOINT_HOOK(void, __tsan_acquire, Object object) { acquire_if_exploring(object); }
LINPOINT_HOOK(void, __tsan_release, Object object) { release_if_exploring(object); }
LINPOINT_HOOK(void, AnnotateHappensAfter, File, int, Object object) {
  acquire_if_exploring(object);
}
LINPOINT_HOOK(void, AnnotateHappensBefore, File, int, Object object) {
  release_if_exploring(object);
}

LINPOINT_HOOK(void, AnnotateRWLockAcquired, File, int, Object lock, long exclusive) {
  annotated_lock(lock, exclusive == 0);
}
LINPOINT_HOOK(void, AnnotateRWLockReleased, File, int, Object lock, long exclusive) {
  annotated_unlock(lock, exclusive == 0);
}

// What a lock does between "pre" and "post" is its own business.
LINPOINT_HOOK(void, __tsan_mutex_pre_lock, Object, unsigned) { trust_thread_if_exploring(true); }
LINPOINT_HOOK(void, __tsan_mutex_post_lock, Object lock, unsigned flags, int) {
  trust_thread_if_exploring(false);
  if ((flags & kTryLockFailed) == 0) annotated_lock(lock, (flags & kReadLock) != 0);
}
LINPOINT_HOOK(int, __tsan_mutex_pre_unlock, Object lock, unsigned flags) {
  annotated_unlock(lock, (flags & kReadLock) != 0);
  trust_thread_if_exploring(true);
  return 0;
}
LINPOINT_HOOK(void, __tsan_mutex_post_unlock, Object, unsigned) {
  trust_thread_if_exploring(false);
}
LINPOINT_HOOK(void, __tsan_mutex_pre_signal, Object, unsigned) { trust_thread_if_exploring(true); }
LINPOINT_HOOK(void, __tsan_mutex_post_signal, Object, unsigned) {
  trust_thread_if_exploring(false);
}
// The lock calls out to other code for a while.
LINPOINT_HOOK(void, __tsan_mutex_pre_divert, Object, unsigned) { trust_thread_if_exploring(false); }
LINPOINT_HOOK(void, __tsan_mutex_post_divert, Object, unsigned) { trust_thread_if_exploring(true); }

// A library's own allocator has given the memory a new use.
LINPOINT_HOOK(void, AnnotateNewMemory, File, int, Object object, std::size_t size) {
  if (exploring())
    Accesses(*running().run).forget({reinterpret_cast<std::uintptr_t>(object), size});
}

LINPOINT_HOOK(void, AnnotateIgnoreReadsBegin, ) { trust_thread_if_exploring(true); }
LINPOINT_HOOK(void, AnnotateIgnoreReadsEnd, ) { trust_thread_if_exploring(false); }
LINPOINT_HOOK(void, AnnotateIgnoreWritesBegin, ) { trust_thread_if_exploring(true); }
LINPOINT_HOOK(void, AnnotateIgnoreWritesEnd, ) { trust_thread_if_exploring(false); }
// Clang calls these around a function that is marked as not to be checked at run time.
LINPOINT_HOOK(void, __tsan_ignore_thread_begin, ) { trust_thread_if_exploring(true); }
LINPOINT_HOOK(void, __tsan_ignore_thread_end, ) { trust_thread_if_exploring(false); }

LINPOINT_HOOK(void, AnnotateBenignRaceSized, File, int, Object object, std::size_t size,
              const char*) {
  if (exploring())
    running().run->trusted.push_back({reinterpret_cast<std::uintptr_t>(object), size});
}
LINPOINT_HOOK(void, AnnotateBenignRace, File file, int line, Object object, const char* why) {
  linpoint_hook_AnnotateBenignRaceSized(file, line, object, 1, why);
}

/// Stands in for the rest of the sanitizer's interface.
extern "C" long linpoint_ignored_hook() { return 0; }

}  // namespace linpoint::detail
