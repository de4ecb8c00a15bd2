// Whole programs. Those under "program/ok-" are correct, and the others are named after how they
// fail.
#undef NDEBUG
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <condition_variable>
#include <future>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

#include <linpoint/program.hpp>

namespace linpoint::testing {
namespace {

template <std::memory_order order>
void pass_message() {
  int message = 0;
  std::atomic<bool> ready = false;
  const std::jthread sender([&] {
    message = 42;
    ready.store(true, order);
  });
  if (ready.load(std::memory_order_acquire)) assert(message == 42);
}

void use_futures() {
  int input = 20;
  auto doubled = std::async(std::launch::async, [&] { return 2 * input; });
  auto failed = std::async(std::launch::async, [] { throw std::runtime_error("expected"); });
  assert(doubled.get() == 40);
  input = 0;
  try {
    failed.get();
    assert(false);
  } catch (const std::runtime_error&) {
  }
}

void use_pthreads() {
  static int shared = 0;
  shared = 1;
  pthread_t thread{};
  pthread_create(
      &thread, nullptr, [](void* argument) -> void* { ++shared, pthread_exit(argument); }, &thread);
  void* result = nullptr;
  pthread_join(thread, &result);
  assert(result == &thread && shared == 2);
}

/// More threads than the clocks first have room for, which stop when asked.
void use_many_threads() {
  std::mutex mutex;
  std::condition_variable_any changed;
  int count = 0;
  {
    std::vector<std::jthread> threads(5);
    for (std::jthread& thread : threads) {
      thread = std::jthread([&](const std::stop_token& stop) {
        std::unique_lock guard(mutex);
        changed.wait(guard, stop, [] { return false; });
        ++count;
      });
    }
  }
  assert(count == 5);
}

/// The start of each thread writes its handle, here to the heap, while others are running.
void use_a_pool() {
  std::atomic<int> count = 0;
  std::vector<std::thread> pool;
  pool.reserve(3);
  for (int i = 0; i < 3; ++i) pool.emplace_back([&] { ++count, ++count; });
  for (std::thread& thread : pool) thread.join();
  assert(count == 6);
}

void detach() {
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  std::thread([promise = std::move(promise)]() mutable { promise.set_value(1); }).detach();
  assert(future.get() == 1);
}

void lose_update() {
  std::atomic<int> count = 0;
  const auto add = [&] {
    for (int i = 0; i < 3; ++i) count = count + 1;
  };
  {
    const std::jthread first(add);
    const std::jthread second(add);
  }
  assert(count == 6);
}

void miss_signal() {
  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<bool> done = false;
  const std::jthread waiter([&] {
    std::unique_lock guard(mutex);
    changed.wait(guard, [&] { return done.load(); });
  });
  done = true;
  changed.notify_one();
}

void free_early() {
  auto count = std::make_unique<std::atomic<int>>(0);
  const std::jthread user([raw = count.get()] { ++*raw; });
  count.reset();
}

void race() {
  int last = 0;
  const std::jthread first([&] { last = 1; });
  const std::jthread second([&] { last = 2; });
}

const Subject kSubjects[] = {
    program("program/ok-message", pass_message<std::memory_order_release>),
    program("program/ok-sc", pass_message<std::memory_order_relaxed>).memory("sc"),
    program("program/ok-futures", use_futures),
    program("program/ok-pthreads", use_pthreads),
    program("program/ok-many", use_many_threads),
    program("program/ok-pool", use_a_pool),
    program("program/ok-detached", detach),
    program("program/assertion", lose_update),
    program("program/always", [] { assert(getpid() == 0); }),
    program("program/crash", [] { std::jthread([] { throw std::logic_error("lost"); }); }),
    program("program/deadlock", miss_signal),
    program("program/use-after-free", free_early),
    program("program/data-race", race),
    program("program/weak", pass_message<std::memory_order_relaxed>),
};

}  // namespace
}  // namespace linpoint::testing
