// Must be reported: the assertion fails, since both threads load before either stores. -DFIXED must
// pass.
#include <atomic>
#include <cassert>
#include <cstdio>
#include <thread>

int main() {
  std::puts("starting");  // The report holds this once, however many schedules ran.
  std::atomic<int> n{0};
  auto increment = [&] {
#ifdef FIXED
    ++n;
#else
    const int seen = n.load();  // shown
    n.store(seen + 1);          // shown
#endif
  };
  std::thread a(increment), b(increment);
  a.join(), b.join();
  assert(n == 2);
}
