// Correct POSIX, which must pass. The comments say how each fails at d2825af. Link with
// cleanup_push.c.
#undef NDEBUG
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <atomic>
#include <cassert>
#include <linpoint/linpoint.hpp>
#include <thread>
using linpoint::program;
extern "C" void exit_with_cleanup_handler();
struct FutexMutex {  // The three-state design of Drepper's "Futexes are tricky".
  void lock() {
    if (int free = 0; word.compare_exchange_strong(free, 1)) return;
    while (word.exchange(2) != 0) syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 2, 0, 0, 0);
  }
  void unlock() {
    if (word.exchange(0) == 2) syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0);
  }
  std::atomic<int> word{0};
};
const linpoint::Subject subjects[] = {
    program("ok/write-then-munmap",
            [] {  // SIGSEGV
              std::jthread t([] {
                auto* p = static_cast<int*>(
                    mmap(0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
                *p = 1;
                munmap(p, 4096);
              });
            }),
    program("ok/futex-wake-after-free",
            [] {  // use-after-free; the wake reads no memory
              struct Shared {
                FutexMutex m;
                int refs = 2;
              }* s = new Shared;
              auto drop = [s] {
                s->m.lock();
                bool last = --s->refs == 0;
                s->m.unlock();
                if (last) delete s;
              };
              std::jthread t(drop);
              drop();
            }),
    program("ok/cleanup-push-in-c", exit_with_cleanup_handler),  // deadlock
    program("ok/robust-mutex",
            [] {  // deadlock
              pthread_mutexattr_t a;
              pthread_mutexattr_init(&a);
              pthread_mutexattr_setrobust(&a, PTHREAD_MUTEX_ROBUST);
              pthread_mutex_t m;
              pthread_mutex_init(&m, &a);
              std::thread([&] { pthread_mutex_lock(&m); }).join();
              assert(pthread_mutex_lock(&m) == EOWNERDEAD);
              pthread_mutex_consistent(&m);
              pthread_mutex_unlock(&m);
            }),
    program("ok/select-with-timeout",
            [] {  // assertion
              int p[2];
              assert(pipe(p) == 0);
              std::thread t([&] { assert(write(p[1], "x", 1) == 1); });
              fd_set in;
              FD_ZERO(&in);
              FD_SET(p[0], &in);
              timeval hour{3600, 0};
              assert(select(p[0] + 1, &in, 0, 0, &hour) == 1);
              t.join();
              close(p[0]);
              close(p[1]);
            }),
    program("ok/getline-grows-a-buffer",
            [] {  // SIGSEGV
              char text[] = "a line that outgrows its buffer\n";
              FILE* f = fmemopen(text, sizeof text - 1, "r");
              size_t n = 4;
              char* line = static_cast<char*>(malloc(n));
              assert(getline(&line, &n, f) > 4);
              free(line);
              fclose(f);
            }),
};
