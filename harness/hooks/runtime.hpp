// What the C and C++ runtimes would keep for the subject. Under explore the hooks keep it instead,
// so that it can start afresh with every run.
#pragma once

#include <pthread.h>

#include <array>
#include <cstdint>
#include <ctime>
#include <optional>
#include <utility>
#include <vector>

#include "checker/base/random.hpp"
#include "harness/execution/threads.hpp"

namespace linpoint::detail {

class Runtime {
 public:
  using Destructor = void (*)(void*);

  /// A thread that the subject has started.
  struct Spawned {
    bool joinable = false;
    bool detached = false;
    void* result = nullptr;
  };

  // ---- For whoever sets up runs ----

  /// What the static initializers have made lasts: their keys stay, and their objects are never
  /// destroyed.
  void snapshot();
  void restore();
  /// Destroys the running thread's thread_local objects, and then its thread-specific values, in
  /// glibc's order.
  void finish_thread();
  /// Stops the detached threads, and destroys the statics that this run has constructed. The next
  /// run constructs them again, so whatever they hold outside our heap has to be given back.
  void finish_process();

  // ---- For the hooks ----

  /// Nanoseconds. Each reading moves the clock on, so that a loop which watches it soon ends.
  std::int64_t read_clock();
  /// The clock's reading after a duration, or at a point in time.
  std::int64_t after(const timespec& duration);
  static std::int64_t at(const timespec& time);
  void advance_clock(std::int64_t to) { clock() = std::max(clock(), to); }
  /// A wait that ends at a reading of the clock.
  Wait wait_until(const volatile void* object, std::int64_t deadline);
  Random& dice();

  void at_exit(Destructor destructor, void* object) { statics_.emplace_back(destructor, object); }
  void at_thread_exit(Destructor destructor, void* object);

  pthread_key_t create_key(Destructor destructor);
  /// Any other key is a real one, made by code that is not instrumented.
  bool owns_key(pthread_key_t key) const { return key - kFirstKey < keys_.size(); }
  void delete_key(pthread_key_t key) { keys_[key - kFirstKey] = nullptr; }
  void*& value_of(pthread_key_t key);

  Spawned& spawned(int thread) { return own(thread).spawned; }

  /// Stands in for the locks inside the standard library.
  pthread_mutex_t library_mutex{};

 private:
  using Destructors = std::vector<std::pair<Destructor, void*>>;
  static constexpr pthread_key_t kFirstKey = 1024;  // Past glibc's own.

  struct Thread {
    Destructors locals;
    std::vector<void*> values;  // By key.
    Spawned spawned;
  };

  Thread& own(int thread);
  std::int64_t& clock();
  void seed();

  std::optional<Random> dice_;  // Unset until the subject first asks for a number or the time.
  std::int64_t clock_ = 0;
  Destructors statics_;
  std::vector<Destructor> keys_;
  std::vector<Destructor> lasting_keys_;
  ThreadSet in_use_ = 0;  // The threads that have anything to reset.
  std::array<Thread, kMostLogicalThreads> threads_;
};

/// There is one in a process.
Runtime& runtime();

/// A sleep: it moves the clock on, and yields. Returns 0.
int nap(const timespec& duration, const void* pc);

}  // namespace linpoint::detail
