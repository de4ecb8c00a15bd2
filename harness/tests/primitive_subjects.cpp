// Correct counters, each guarded by another of the things that explore has to stand in for.
#include <pthread.h>
#include <semaphore.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <future>
#include <memory>
#include <memory_resource>
#include <mutex>
#include <random>
#include <semaphore>
#include <shared_mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>

#include <linpoint/subject.hpp>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

using namespace std::chrono_literals;

struct Recursive : std::recursive_mutex {
  void lock() { recursive_mutex::lock(), recursive_mutex::lock(); }
  void unlock() { recursive_mutex::unlock(), recursive_mutex::unlock(); }
};

struct Timed : std::timed_mutex {
  void lock() {
    while (!try_lock_for(1h)) {
    }
  }
};

template <bool timed>
struct Condition {
  void lock() {
    std::unique_lock guard(mutex);
    const auto free = [&] { return !held; };
    timed ? require(changed.wait_for(guard, 1h, free)) : changed.wait(guard, free);
    held = true;
  }
  void unlock() {
    const std::lock_guard guard(mutex);
    held = false;
    changed.notify_one();
  }
  std::mutex mutex;
  std::condition_variable changed;
  bool held = false;
};

struct Waiting {
  void lock() {
    while (held.exchange(1) != 0) held.wait(1);
  }
  void unlock() {
    held = 0;
    held.notify_all();
  }
  std::atomic<int> held = 0;
};

struct Semaphore {
  Semaphore() { sem_init(&count, 0, 1); }
  void lock() { sem_wait(&count); }
  void unlock() { sem_post(&count); }
  sem_t count{};
};

template <void (*pause)()>
struct Spin {
  void lock() {
    while (held.test_and_set()) pause();
  }
  void unlock() { held.clear(); }
  std::atomic_flag held;
};
void no_pause() {}
void sleep_long() { std::this_thread::sleep_for(1h); }

/// It changes memory as it spins, so only the scheduler's fairness lets the holder go on.
struct Restless {
  void lock() {
    while (held.exchange(true)) ++tries;
  }
  void unlock() { held = false; }
  std::atomic<bool> held = false;
  std::atomic<int> tries = 0;
};

/// Exclusive only if every thread has an id of its own.
template <auto identity>
struct ByIdentity {
  using Id = decltype(identity());
  void lock() {
    const Id self = identity();
    for (Id nobody{}; owner != self && !owner.compare_exchange_strong(nobody, self);) nobody = {};
  }
  void unlock() { owner = Id{}; }
  std::atomic<Id> owner{};
};

std::atomic<int> live_locals;
struct Local {
  Local() { ++live_locals; }
  ~Local() { --live_locals; }
};
const void* local_address() {
  thread_local const Local local;
  require(live_locals <= 4);  // Every schedule starts with fresh threads and globals.
  return &local;
}

const void* specific_value() {
  static const pthread_key_t key = [] {
    pthread_key_t made{};
    pthread_key_create(&made, std::free);
    return made;
  }();
  if (pthread_getspecific(key) == nullptr) pthread_setspecific(key, std::malloc(1));
  return pthread_getspecific(key);
}

struct Lazy {
  void lock() {
    std::call_once(once, [&] { mutex = std::make_shared<std::mutex>(); });
    std::shared_ptr<std::mutex>(mutex)->lock();
  }
  void unlock() const { mutex->unlock(); }
  std::once_flag once;
  std::shared_ptr<std::mutex> mutex;
};

struct Throwing : std::mutex {
  void lock() {
    try {
      throw std::runtime_error(std::string(100, 'x') + std::to_string(std::random_device()()));
    } catch (const std::runtime_error&) {
      mutex::lock();
      require(std::uncaught_exceptions() == 0 && std::current_exception() != nullptr);
    }
  }
};

struct Shared {
  void increment() {
    const std::lock_guard guard(mutex);
    ++count;
  }
  int read() {
    const std::shared_lock guard(mutex);
    return count;
  }
  std::shared_mutex mutex;
  int count = 0;
};

struct Wide {
  struct alignas(16) Pair {
    long low, high;
  };
  void increment() {
    for (Pair old = pair; !pair.compare_exchange_weak(old, {old.low + 1, old.high + 1});) {
    }
  }
  long read() const { return pair.load().high; }
  std::atomic<Pair> pair{};
};

struct CopyOnWrite {
  void increment() {
    auto old = std::atomic_load(&count);
    while (!std::atomic_compare_exchange_weak(&count, &old, std::make_shared<int>(*old + 1))) {
    }
  }
  int read() const { return *std::atomic_load(&count); }
  std::shared_ptr<int> count = std::make_shared<int>(0);
};

/// Each increment waits for the result of the one before.
struct Futures {
  Futures() {
    std::promise<int> zero;
    zero.set_value(0);
    latest = zero.get_future();
  }
  void increment() {
    std::promise<int> own;
    std::unique_lock guard(mutex);
    const std::shared_future<int> before = std::exchange(latest, own.get_future());
    guard.unlock();
    before.wait_for(1h);
    own.set_value(before.get() + 1);
  }
  int read() {
    std::unique_lock guard(mutex);
    const std::shared_future<int> seen = latest;
    guard.unlock();
    return seen.get();
  }
  std::mutex mutex;
  std::shared_future<int> latest;
};

/// The pool takes one of the process's 1,024 thread-specific keys until it is destroyed.
struct StaticPool : std::mutex {
  StaticPool() { static std::pmr::synchronized_pool_resource pool; }
};

/// It takes far more steps than explore first allows, but it does end.
struct Slow : std::mutex {
  void lock() {
    for (int i = 0; i < 40'000; ++i) ++work;
    mutex::lock();
  }
  std::atomic<int> work = 0;
};

const Subject kSubjects[] = {
    counter_of<Guarded<std::mutex>>("primitive/mutex"),
    counter_of<Guarded<Recursive>>("primitive/recursive"),
    counter_of<Guarded<Timed>>("primitive/timed-mutex"),
    counter_of<Guarded<Condition<false>>>("primitive/condition"),
    counter_of<Guarded<Condition<true>>>("primitive/timed-condition"),
    counter_of<Guarded<Waiting>>("primitive/atomic-wait"),
    counter_of<Guarded<Semaphore>>("primitive/semaphore"),
    counter_of<Guarded<Spin<no_pause>>>("primitive/spin"),
    counter_of<Guarded<Spin<std::this_thread::yield>>>("primitive/yield"),
    counter_of<Guarded<Spin<sleep_long>>>("primitive/sleep"),
    counter_of<Guarded<Restless>>("primitive/restless"),
    counter_of<Guarded<ByIdentity<std::this_thread::get_id>>>("primitive/thread-id"),
    counter_of<Guarded<ByIdentity<local_address>>>("primitive/thread-local"),
    counter_of<Guarded<ByIdentity<specific_value>>>("primitive/thread-specific"),
    counter_of<Guarded<Lazy>>("primitive/call-once"),
    counter_of<Guarded<Throwing>>("primitive/exception"),
    counter_of<Shared>("primitive/shared-mutex"),
    counter_of<Wide>("primitive/wide-atomic").lock_free(),
    counter_of<CopyOnWrite>("primitive/shared-ptr"),
    counter_of<Futures>("primitive/future"),
    counter_of<Guarded<StaticPool>>("primitive/static"),
    counter_of<Guarded<Slow>>("slow"),
};

}  // namespace
}  // namespace linpoint::testing
