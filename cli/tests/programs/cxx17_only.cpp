// Must be reported: the assertion fails by weak memory, since `ready` is published relaxed. -DFIXED
// must pass. This is valid C++17 and not valid C++20, so it has to be built with the standard that
// its project asks for.
#include <atomic>
#include <cassert>
#include <memory>
#include <thread>

int main() {
  std::allocator<int> heap;
  int* payload = heap.allocate(1);
  heap.construct(payload, 0);  // Removed in C++20.
  std::atomic<bool> ready{false};
  std::thread writer([&] {
    *payload = 7;  // shown
#ifdef FIXED
    ready.store(true, std::memory_order_release);
#else
    ready.store(true, std::memory_order_relaxed);  // shown
#endif
  });
  if (ready.load(std::memory_order_acquire)) assert(*payload == 7);
  writer.join();
  heap.deallocate(payload, 1);
  return 0;
}
