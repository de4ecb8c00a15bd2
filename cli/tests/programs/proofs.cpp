// Small programs for --strategy exhaustive. The argument chooses one.
#include <atomic>
#include <cassert>
#include <latch>
#include <mutex>
#include <string_view>
#include <thread>

namespace {

std::atomic<int> x;
std::atomic<int> y;
std::mutex mutex;
int sum;

void four_lockers() {
  const auto add = [] {
    const std::lock_guard hold(mutex);
    ++sum;
  };
  std::thread threads[] = {std::thread(add), std::thread(add), std::thread(add), std::thread(add)};
  for (std::thread& thread : threads) thread.join();
  assert(sum == 4);
}

void spin_until_set() {
  std::thread setter([] { x = 1; });
  while (x == 0) std::this_thread::yield();
  setter.join();
}

void meet_at_a_latch() {
  std::latch both(2);
  std::thread other([&] { both.arrive_and_wait(); });
  both.arrive_and_wait();
  other.join();
}

void give_up_after_64_tries() {
  std::thread setter([] { x = 1; });
  int tries = 0;
  while (tries < 64 && x == 0) ++tries;
  setter.join();
  assert(tries < 64);
}

void publish_by_a_relaxed_store() {
  std::thread writer([] {
    x = 1;
    y.store(1, std::memory_order_relaxed);
  });
  if (y.load(std::memory_order_relaxed) == 1) assert(x == 1);
  writer.join();
}

}  // namespace

int main(int /*argc*/, char** argv) {
  const std::string_view name = argv[1];
  if (name == "lockers") four_lockers();
  if (name == "spin") spin_until_set();
  if (name == "latch") meet_at_a_latch();
  if (name == "gives-up") give_up_after_64_tries();
  if (name == "relaxed") publish_by_a_relaxed_store();
}
