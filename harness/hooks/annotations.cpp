// ThreadSanitizer's annotations, with which a library explains synchronization that a tool cannot
// see, or a race that it makes on purpose.
#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr unsigned kTryLockFailed = 1U << 5;  // __tsan_mutex_try_lock_failed

void acquire_if_exploring(const volatile void* object) {
  if (exploring()) execution().acquire(object);
}
void release_if_exploring(const volatile void* object) {
  if (exploring()) execution().release(object);
}
void trust_thread_if_exploring(bool begin) {
  if (exploring()) execution().trust_thread(begin);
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

LINPOINT_HOOK(void, AnnotateRWLockAcquired, File, int, Object lock, long) {
  acquire_if_exploring(lock);
}
LINPOINT_HOOK(void, AnnotateRWLockReleased, File, int, Object lock, long) {
  release_if_exploring(lock);
}

// What a lock does between "pre" and "post" is its own business.
LINPOINT_HOOK(void, __tsan_mutex_pre_lock, Object, unsigned) { trust_thread_if_exploring(true); }
LINPOINT_HOOK(void, __tsan_mutex_post_lock, Object lock, unsigned flags, int) {
  trust_thread_if_exploring(false);
  if ((flags & kTryLockFailed) == 0) acquire_if_exploring(lock);
}
LINPOINT_HOOK(int, __tsan_mutex_pre_unlock, Object lock, unsigned) {
  release_if_exploring(lock);
  return trust_thread_if_exploring(true), 0;
}
LINPOINT_HOOK(void, __tsan_mutex_post_unlock, Object, unsigned) {
  trust_thread_if_exploring(false);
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
  if (exploring()) execution().trust({reinterpret_cast<std::uintptr_t>(object), size});
}
LINPOINT_HOOK(void, AnnotateBenignRace, File file, int line, Object object, const char* why) {
  linpoint_hook_AnnotateBenignRaceSized(file, line, object, 1, why);
}

/// Stands in for the rest of the sanitizer's interface. Every twin refers to it, which brings in
/// this file also for a twin that declares the annotations as weak.
extern "C" long linpoint_ignored_hook() { return 0; }

}  // namespace linpoint::detail
