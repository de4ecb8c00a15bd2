// What the subjects of documented.cpp share.
#pragma once

#undef NDEBUG
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <climits>
#include <clocale>
#include <csignal>
#include <cstdint>
#include <cstring>
#include <linpoint/linpoint.hpp>
#include <mutex>
#include <new>
#include <shared_mutex>
#include <string>
#include <thread>

// Weak, so that the plain build links without a sanitizer.
extern "C" {
[[gnu::weak]] void AnnotateIgnoreReadsBegin(const char*, int);
[[gnu::weak]] void AnnotateIgnoreReadsEnd(const char*, int);
[[gnu::weak]] void __tsan_mutex_pre_lock(void*, unsigned);
[[gnu::weak]] void __tsan_mutex_post_lock(void*, unsigned, int);
[[gnu::weak]] int __tsan_mutex_pre_unlock(void*, unsigned);
[[gnu::weak]] void __tsan_mutex_post_unlock(void*, unsigned);
}

namespace documented {

using linpoint::program;

inline constexpr std::size_t kPage = 4096;
inline constexpr std::size_t kMegabyte = 1 << 20;
inline volatile std::size_t too_much = SIZE_MAX / 2;
inline void* volatile kept;

/// Runs `body` in a thread whose attributes `configure` has set, and joins it.
template <class Configure, class Body>
void in_thread(Configure configure, Body body) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  configure(&attributes);
  pthread_t thread;
  const auto start = [](void* f) -> void* {
    (*static_cast<Body*>(f))();
    return nullptr;
  };
  assert(pthread_create(&thread, &attributes, start, &body) == 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
}

template <class Body>
void in_thread(Body body) {
  std::thread(body).join();
}

[[gnu::noinline]] inline void use_stack(std::size_t bytes) {
  char frame[16 * 1024];
  kept = frame;  // Or Clang would shrink it.
  if (bytes > sizeof frame) use_stack(bytes - sizeof frame);
  kept = frame;
}

inline bool is_blocked(int signal) {
  sigset_t mask;
  pthread_sigmask(SIG_BLOCK, nullptr, &mask);
  return sigismember(&mask, signal) == 1;
}

inline void block(int signal) {
  sigset_t mask;
  sigemptyset(&mask);
  sigaddset(&mask, signal);
  pthread_sigmask(SIG_BLOCK, &mask, nullptr);
}

inline std::int64_t nanoseconds(clockid_t clock) {
  timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

inline char* map_pages(std::size_t count, int protection) {
  return static_cast<char*>(
      mmap(nullptr, count * kPage, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
}

/// Mapped by a static initializer, and grown on first use.
inline struct GrowingArena {
  std::mutex mutex;
  std::size_t pages = 1;
  char* bytes = map_pages(pages, PROT_READ | PROT_WRITE);
} growing;

/// Mapped by a static initializer, and sealed when it has been filled.
inline struct SealedTable {
  std::once_flag filled;
  char* bytes = map_pages(1, PROT_READ | PROT_WRITE);
} sealed;

/// A lock that readers may share, explained to the sanitizer.
struct AnnotatedReadLock {
  static constexpr unsigned kReadLock = 1 << 3;
  void lock_shared() {
    if (__tsan_mutex_pre_lock) __tsan_mutex_pre_lock(this, kReadLock);
    if (__tsan_mutex_post_lock) __tsan_mutex_post_lock(this, kReadLock, 0);
  }
  void unlock_shared() {
    if (__tsan_mutex_pre_unlock) __tsan_mutex_pre_unlock(this, kReadLock);
    if (__tsan_mutex_post_unlock) __tsan_mutex_post_unlock(this, kReadLock);
  }
  int word = 0;
};

}  // namespace documented
