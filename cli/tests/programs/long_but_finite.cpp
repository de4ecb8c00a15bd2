// Must be reported: a deadlock of two locks taken in opposite orders, in the second phase.
// The first phase is a correct stress loop that ends by itself, and is no livelock. -DFIXED must
// not fail.
#include <cassert>
#include <mutex>
#include <thread>
#include <vector>

int main() {
  std::mutex left, right;
  long total = 0;
  std::vector<std::thread> threads;
  threads.reserve(4);
  for (int t = 0; t < 4; ++t)
    threads.emplace_back([&] {
      for (int i = 0; i < 1000000; ++i) {
        std::lock_guard<std::mutex> hold(left);
        ++total;
      }
    });
  for (auto& thread : threads) thread.join();
  assert(total == 4000000);

  auto both = [&](std::mutex& first, std::mutex& second) {
    for (int i = 0; i < 100; ++i) {
      std::lock_guard<std::mutex> outer(first), inner(second);  // shown
      ++total;
    }
  };
  std::thread other([&] { both(left, right); });
#ifdef FIXED
  both(left, right);
#else
  both(right, left);
#endif
  other.join();
  return 0;
}
