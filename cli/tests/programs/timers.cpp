// Must be reported: the job is skipped if its 2 ms timeout and its arrival coincide. -DFIXED must
// pass, and fast: its sleep and its watchdog are as a test would have them, and take no real time.
#include <atomic>
#include <cassert>
#include <condition_variable>
#include <future>
#include <thread>
using namespace std::chrono_literals;

int main() {
  assert(std::chrono::system_clock::now().time_since_epoch() > 1577836800s);
  std::atomic<bool> ticked{false};
  std::jthread ticker([&] { std::this_thread::sleep_for(1ms), ticked = true; });
  std::this_thread::sleep_for(500ms);
  assert(ticked);

  std::promise<void> promise;
  std::future<void> future = promise.get_future();
  std::jthread keeper([&] { promise.set_value(); });
  assert(future.wait_for(5s) == std::future_status::ready);

  std::mutex mutex;
  std::condition_variable arrived;
  bool job = false, open = true, accepted = false, ran = false;
  std::thread worker([&] {
    std::unique_lock lock(mutex);
    const bool late = arrived.wait_for(lock, 2ms) == std::cv_status::timeout;  // shown
    open = false;
#ifdef FIXED
    ran = job;
#else
    ran = job && !late;
#endif
  });
  std::this_thread::sleep_for(1ms);
  {
    const std::lock_guard lock(mutex);
    if (open) job = accepted = true;  // shown
  }
  arrived.notify_one();
  worker.join();
  assert(ran == accepted);
}
