// Correct C++, which must pass. The comments say how each fails at d2825af.
#undef NDEBUG
#include <cassert>
#include <condition_variable>
#include <future>
#include <latch>
#include <linpoint/linpoint.hpp>
#include <thread>
using namespace std::chrono_literals;
using linpoint::program;
struct MyError : std::exception {
  std::unique_ptr<int> code = std::make_unique<int>(7);
};

const linpoint::Subject subjects[] = {
    program("ok/exception-through-future",
            [] {  // data-race
              std::packaged_task<int()> task([]() -> int { throw MyError(); });
              auto result = task.get_future();
              std::jthread worker(std::move(task));
              try {
                result.get();
              } catch (const MyError& e) {
                assert(*e.code == 7);
              }
            }),
    program("ok/promise-at-thread-exit",
            [] {  // deadlock
              std::promise<int> p;
              auto f = p.get_future();
              std::jthread t([&] { p.set_value_at_thread_exit(1); });
              assert(f.get() == 1);
            }),
    program("ok/notify-all-at-thread-exit",
            [] {  // deadlock
              std::mutex m;
              std::condition_variable cv;
              bool done = false;
              std::jthread t([&] {
                std::unique_lock l(m);
                done = true;
                std::notify_all_at_thread_exit(cv, std::move(l));
              });
              std::unique_lock l(m);
              cv.wait(l, [&] { return done; });
            }),
    program("ok/latch-deleted-after-wait",
            [] {  // use-after-free: only a FUTEX_WAKE follows
              auto* l = new std::latch(1);
              std::jthread t([l] { l->count_down(); });
              l->wait();
              delete l;
            }),
    program("ok/clock-is-after-2020",
            [] {  // As a Snowflake id generator checks.
              assert(std::chrono::system_clock::now().time_since_epoch() > 1577836800s);
            }),
    program("ok/watchdog-beside-a-sleeper",
            [] {  // The 1 h watchdog expires while t can run.
              std::mutex m;
              std::condition_variable cv;
              bool done = false;
              std::jthread t([&] {
                std::lock_guard l(m);
                done = true;
                cv.notify_one();
              });
              std::thread([] { std::this_thread::sleep_for(2h); }).detach();
              std::unique_lock l(m);
              assert(cv.wait_for(l, 1h, [&] { return done; }));
            }),
    program("ok/srand",
            [] {
              srand(42);
              int a = rand();
              srand(42);
              assert(a == rand());
            }),
    program("ok/heap-churn",
            [] {  // bad_alloc, with 1 MB live
              for (int i = 0; i < 600; ++i) {
                void* volatile p = operator new(1 << 20);
                operator delete(p);
              }
            }),
};
