// Each bug/ must fail, and each ok/ must pass. The comments say what happens at d2825af.
#undef NDEBUG
#include <atomic>
#include <cassert>
#include <condition_variable>
#include <linpoint/linpoint.hpp>
#include <sstream>
#include <thread>
#include <unordered_map>
using linpoint::program;
using enum std::memory_order;

[[gnu::noinline]] void wait_on_my_stack(std::jthread& t) {
  struct {
    std::mutex m;
    std::condition_variable cv;
    bool done = false;
  } s;
  t = std::jthread([&s] {
    {
      std::lock_guard l(s.m);
      s.done = true;
    }
    s.cv.notify_one();
  });
  std::unique_lock l(s.m);
  s.cv.wait(l, [&] { return s.done; });
}
const linpoint::Subject subjects[] = {
    program("bug/beside-an-unrelated-map",
            [] {  // Passes, with no warning.
              int data = 0;
              std::atomic<bool> ready{false};
              std::jthread t([&] {
                static std::unordered_map<int, int> stats;
                data = 1;
                ++stats[1];
                ++stats[2];
                ready.store(true, relaxed);
              });
              if (ready.load(relaxed)) assert(data == 1);
            }),
    program("bug/notify-on-a-dead-frame",
            [] {
              std::jthread t;
              wait_on_my_stack(t);
            }),  // Passes.
    program("ok/large-string-from-a-stream",
            [] {  // crash
              std::jthread t([] {
                std::ostringstream out;
                out.width(300000);
                out << 'x';
                std::string s = std::move(out).str();
                s[0] = 'y';
                asm volatile("" : : "r"(s.data()) : "memory");
              });
            }),
    program("ok/finite-loop",
            [] {  // livelock
              std::atomic<long> n{0};
              auto add = [&] {
                for (int i = 0; i < 5'000'000; ++i) n.fetch_add(1, relaxed);
              };
              std::jthread a(add), b(add);
            }),
    // In a pipe or a file, this line never appears.
    program("bug/prints-then-fails",
            [] {
              std::printf("MY-DIAGNOSTIC\n");
              throw 1;
            }),
    // With `<&- 2>&-`, explore fails it as a crash.
    program("ok/prints", [] { std::printf("a line of chatter\n"); }),
};
