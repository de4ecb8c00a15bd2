// Counters that rely on their process: its stacks, thread-local storage, memory and libraries. See
// posix_test.cpp for what their names mean.
#include <malloc.h>
#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <utility>
#include <vector>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

// ---- Stacks and thread-local storage ----

/// A queue lock whose nodes are on the waiters' stacks. The bug is to link a node before marking
/// it.
template <bool links_first>
struct StackNodes {
  struct Node {
    Node* volatile next = nullptr;
    volatile bool waiting = false;
  };
  int add(int amount) {
    Node own;
    if (Node* before = tail.exchange(&own)) {
      if (!links_first) own.waiting = true;
      before->next = &own;
      if (links_first) own.waiting = true;
      while (own.waiting) {
      }
    }
    const int result = count += amount;
    if (Node* last = &own; tail.compare_exchange_strong(last, nullptr)) return result;
    while (own.next == nullptr) {
    }
    own.next->waiting = false;
    return result;
  }
  void increment() { add(1); }
  int read() { return add(0); }
  std::atomic<Node*> tail = nullptr;
  int count = 0;
};

/// Each increment lends out a thread-local cell, which a read may empty meanwhile.
struct LentCell : std::mutex {
  void increment() {
    thread_local volatile int cell;
    cell = 1;
    lock(), cells.push_back(&cell), unlock();
    const int own = cell;
    cell = 0;
    lock(), std::erase(cells, &cell), total += own, unlock();
  }
  int read() {
    const std::lock_guard<std::mutex> guard(*this);
    for (volatile int* cell : cells) total += std::exchange(*cell, 0);
    return total;
  }
  std::vector<volatile int*> cells;
  int total = 0;
};

void use_sleeps() {
  timeval moment{0, 1};
  require(poll(nullptr, 0, 1) == 0 && select(0, nullptr, nullptr, nullptr, &moment) == 0);
}

void use_stack_bounds() {
  pthread_attr_t attributes;
  void* lowest = nullptr;
  std::size_t size = 0;
  require(pthread_getattr_np(pthread_self(), &attributes) == 0 &&
          pthread_attr_getstack(&attributes, &lowest, &size) == 0);
  pthread_attr_destroy(&attributes);
  require(reinterpret_cast<std::uintptr_t>(&size) - reinterpret_cast<std::uintptr_t>(lowest) <
          size);
}

/// As when a library looks for another allocator.
extern "C" [[gnu::weak]] void function_that_nobody_defines();
void use_weak_function() {
  if (function_that_nobody_defines != nullptr) function_that_nobody_defines();
}

void use_key_after_local() {
  static const pthread_key_t key = [] {
    pthread_key_t made{};
    pthread_key_create(&made, std::free);
    return made;
  }();
  struct Local {
    ~Local() { require(pthread_getspecific(key) != nullptr); }
  };
  thread_local const Local local;
  if (pthread_getspecific(key) == nullptr) pthread_setspecific(key, std::malloc(1));
}

void use_big_frame() {
  std::array<volatile char, 5 << 20> buffer;
  for (std::size_t i = 0; i < buffer.size(); i += 1 << 16) buffer[i] = 1;
}

// ---- Memory ----

void use_allocators() {
  void* volatile block = reallocarray(std::malloc(8), 100, 8);
  require(malloc_usable_size(block) >= 800);
  std::free(block);
}

void* map_page() {
  return mmap(nullptr, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

/// Made once, and expected to be as its initializer left it whenever a structure is made.
std::atomic<int>* const lasting_page = new (map_page()) std::atomic<int>[2] { 7, 0 };

struct Mapped {
  Mapped() { require(lasting_page[0]++ == 7 && lasting_page[1]++ == 0); }
  void increment() { ++*count; }
  int read() const { return *count; }
  std::atomic<int>* count = static_cast<std::atomic<int>*>(map_page());  // Never unmapped.
};

// ---- What explore refuses, or cannot see ----

void use_fork() { require(fork() >= 0); }

/// Its read is seen, but its increment is not.
struct HalfOpaque {
  void increment() { opaque_increment(count); }
  int read() const { return count; }
  int count = 0;
};

const Subject kSubjects[] = {
    counter_of<StackNodes<false>>("faithful/stack-nodes"),
    counter_of<Guarded<Using<use_key_after_local>>>("faithful/key-after-local"),
    counter_of<Guarded<Using<use_big_frame>>>("faithful/big-frame"),
    counter_of<Guarded<Using<use_allocators>>>("faithful/allocators"),
    counter_of<Guarded<Using<use_sleeps>>>("faithful/sleeps"),
    counter_of<Guarded<Using<use_stack_bounds>>>("faithful/stack-bounds"),
    counter_of<Guarded<Using<use_weak_function>>>("faithful/weak-function"),
    counter_of<Mapped>("faithful/mapped"),

    counter_of<StackNodes<true>>("unlucky/stack"),
    counter_of<LentCell>("unlucky/thread-local"),

    counter_of<Guarded<Using<use_fork>>>("refused/fork"),
    counter_of<HalfOpaque>("half-opaque"),
};

}  // namespace
}  // namespace linpoint::testing
