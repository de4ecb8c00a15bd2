// The C++ library's own ways to synchronize. Each library keeps different parts of them in prebuilt
// code. The argument names a case: those that start with "racy" must fail, and the rest must pass.
#include <atomic>
#include <barrier>
#include <cassert>
#include <future>
#include <iostream>
#include <latch>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <shared_mutex>
#include <string>
#include <thread>
#include <vector>

template <class One, class Other>
static void both(One one, Other other) {
  std::thread first(std::move(one)), second(std::move(other));
  first.join();
  second.join();
}
template <class Each>
static void twice(Each each) {
  both(each, each);
}

struct Account {
  int balance = 0;
  std::vector<int> entries;
  std::list<int> queue;
};

static const std::map<std::string, void (*)()> kCases = {
    {"once",
     [] {
       std::once_flag flag;
       int value = 0;
       twice([&] {
         std::call_once(flag, [&] { value = 1; });
         assert(value == 1);
       });
     }},
    {"weak-pointer",
     [] {
       auto strong = std::make_shared<int>(1);
       std::weak_ptr<int> weak = strong;
       both([own = std::move(strong)]() mutable { own.reset(); },
            [own = std::move(weak)]() mutable {
              if (const auto found = own.lock()) assert(*found == 1);
              own.reset();
            });
     }},
    {"future",
     [] {
       std::promise<std::string> promise;
       auto future = promise.get_future();
       both([own = std::move(promise)]() mutable { own.set_value("done"); },
            [own = std::move(future)]() mutable { assert(own.get() == "done"); });
     }},
    {"void-future",
     [] {
       std::promise<void> promise;
       auto future = promise.get_future();
       int value = 0;
       both(
           [&, own = std::move(promise)]() mutable {
             value = 1;
             own.set_value();
           },
           [&, own = std::move(future)]() mutable {
             own.get();
             assert(value == 1);
           });
     }},
    {"async",
     [] {
       int value = 0;
       std::async(std::launch::async, [&] { value = 1; }).get();
       assert(std::async(std::launch::async, [&] { return value; }).get() == 1);
     }},
    {"atomic-wait",
     [] {
       std::atomic<long> wide = 0;
       std::atomic<int> narrow = 0;
       both(
           [&] {
             wide = 1;
             wide.notify_all();
             narrow.wait(0);
           },
           [&] {
             wide.wait(0);
             narrow = 1;
             narrow.notify_one();
           });
     }},
    {"barrier",
     [] {
       std::barrier<> barrier(2);
       int a = 0, b = 0;
       const auto meet = [&](int& own, const int& other) {
         own = 1;
         barrier.arrive_and_wait();
         assert(other == 1);
       };
       both([&] { meet(a, b); }, [&] { meet(b, a); });
     }},
    {"latch",
     [] {
       std::latch latch(1);
       int value = 0;
       both(
           [&] {
             value = 1;
             latch.count_down();
           },
           [&] {
             latch.wait();
             assert(value == 1);
           });
     }},
    {"locks",
     [] {
       std::shared_mutex shared;
       std::recursive_mutex recursive;
       std::timed_mutex timed;
       int a = 0, b = 0, c = 0;
       const auto add = [](auto& mutex, int& count) {
         const std::lock_guard guard(mutex);
         ++count;
       };
       twice([&] {
         add(shared, a);
         add(recursive, b);
         add(timed, c);
       });
       assert(a + b + c == 6);
     }},
    {"output",
     [] { twice([] { std::cout << "one " << 1 << ' ' << std::string("two") << std::endl; }); }},
    {"thread-exit",
     [] {
       pthread_t thread{};
       pthread_create(
           &thread, nullptr, [](void* result) -> void* { pthread_exit(result); }, nullptr);
       pthread_join(thread, nullptr);
     }},
    {"random", [] { twice([] { static_cast<void>(std::random_device()()); }); }},
    {"racy-vector",
     [] {
       const auto account = std::make_unique<Account>();
       account->entries.reserve(2);
       twice([&] { account->entries.push_back(1); });
       assert(account->entries.size() == 2);
     }},
    {"racy-list",
     [] {
       const auto account = std::make_unique<Account>();
       twice([&] { account->queue.push_back(1); });
       assert(account->queue.size() == 2);
     }},
    {"racy-shared",
     [] {
       const auto account = std::make_shared<Account>();
       std::mutex mutex;
       twice([&] {
         std::unique_lock lock(mutex);
         const int old = account->balance;
         lock.unlock();  // unlocks
         lock.lock();
         account->balance = old + 1;
       });
       assert(account->balance == 2);
     }},
};

int main(int /*count*/, char** arguments) { kCases.at(arguments[1])(); }
