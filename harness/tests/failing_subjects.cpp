// One small subject for each way to fail. The files in expected/ name lines of this one.
#include <atomic>
#include <cstdlib>
#include <mutex>
#include <stdexcept>
#include <thread>

#include <linpoint/program.hpp>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

struct Counter {
  int read() const { return count_.load(); }
  std::atomic<int> count_ = 0;
};

struct Racy : Counter {
  void increment() {
    const int old = count_.load();
    count_.store(old + 1);
  }
};

/// Calls `mishap` if two increments overlap.
template <void (*mishap)()>
struct Touchy : Counter {
  void increment() {
    if (busy_.exchange(true)) mishap();
    count_.fetch_add(1);
    busy_.store(false);
  }
  std::atomic<bool> busy_ = false;
};
[[gnu::used]] std::atomic<std::atomic<int>*> nowhere;
void follow_null() { nowhere.load()->store(1); }
void throw_up() { throw std::logic_error("busy"); }
void start_thread() {
  std::thread([] {}).join();
}

struct Livelock : Counter {
  void increment() {
    waiting_.fetch_add(1);
    while (waiting_.load() != 1) {
    }
    count_.fetch_add(1);
    waiting_.fetch_sub(1);
  }
  std::atomic<int> waiting_ = 0;
};

struct Deadlock : Counter {
  void increment() {
    const std::lock_guard outer(first_);
    const std::lock_guard inner(second_);
    count_.fetch_add(1);
  }
  int read() {
    const std::lock_guard outer(second_);
    const std::lock_guard inner(first_);
    return count_.load();
  }
  std::mutex first_;
  std::mutex second_;
};

struct SpinLock {
  void lock() {
    while (held_.exchange(true)) {
    }
  }
  void unlock() { held_.store(false); }
  std::atomic<bool> held_ = false;
};

template <bool use>
struct Careless : Counter {
  struct Node {
    std::atomic<int> uses = 0;
  };
  void increment() {
    Node* old = spare_.load();
    if (use && old != nullptr) old->uses.fetch_add(1);
    Node* own = spare_.exchange(nullptr);
    delete (use ? own : old);
    count_.fetch_add(1);
  }
  Careless() { spare_.store(new Node); }
  std::atomic<Node*> spare_;
};

struct OpaqueLock {
  void lock() { opaque_claim(held); }
  void unlock() { held = false; }
  std::atomic<bool> held = false;
};

struct Opaque {
  void increment() { opaque_increment(count); }
  int read() const { return opaque_read(count); }
  int count = 0;
};

/// Repaired by an environment variable, as if its source had been edited.
struct Mendable : Racy {
  void increment() {
    const char* const state = std::getenv("LINPOINT_TEST_EDIT");
    if (state != nullptr) edits_.fetch_add(1);
    state != nullptr&&* state == 'f' ? void(count_.fetch_add(1)) : Racy::increment();
  }
  std::atomic<int> edits_ = 0;
};

/// Correct, but the count of its constructions lives where explore cannot reset it.
template <int until>
struct Leaky : Guarded<std::mutex> {
  Leaky() {
    if (const int calls = opaque_calls(); calls >= 100 && calls <= until) std::abort();
  }
};

/// The same, but it goes wrong without crashing.
struct LeakyCount : Counter {
  LeakyCount() { count_ = opaque_calls() >= 100 ? 1 : 0; }
  void increment() { count_.fetch_add(1); }
};

const Subject kSubjects[] = {
    counter_of<Leaky<INT32_MAX>>("leaky"),
    counter_of<Leaky<100>>("leaky-once"),
    counter_of<LeakyCount>("leaky-count"),
    counter_of<Racy>("failing/lost"),
    counter_of<Touchy<follow_null>>("failing/crash"),
    counter_of<Touchy<throw_up>>("failing/exception"),
    counter_of<Livelock>("failing/livelock").lock_free(),
    counter_of<Deadlock>("failing/deadlock"),
    counter_of<Guarded<SpinLock>>("failing/blocking").lock_free(),
    counter_of<Careless<true>>("failing/use-after-free"),
    counter_of<Careless<false>>("failing/double-free"),
    counter_of<Guarded<NoLock>>("unlocked"),
    counter_of<Touchy<start_thread>>("threaded"),
    counter_of<Opaque>("opaque"),
    mutex<OpaqueLock>("opaque-lock").acquire(&OpaqueLock::lock).release(&OpaqueLock::unlock),
    program("opaque-program",
            [] {
              OpaqueLock lock;
              lock.lock();
              const std::jthread other([&] { lock.unlock(); });
              lock.lock();
            }),
    counter_of<Mendable>("mendable"),
};

}  // namespace
}  // namespace linpoint::testing
