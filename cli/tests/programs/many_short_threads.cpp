// Must be reported: a deadlock in ~Worker, whose stop flag is set without the lock, so its notify
// can be lost. As in most reproducers, the object is made many times; only two threads are ever
// alive. -DFIXED must pass.
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

struct Worker {
  ~Worker() {
    {
#ifdef FIXED
      std::lock_guard<std::mutex> hold(lock);
#endif
      stop = true;  // shown
    }
    wake.notify_all();  // shown
    thread.join();
  }
  std::mutex lock;
  std::condition_variable wake;
  std::atomic<bool> stop{false};
  std::thread thread{[this] {
    std::unique_lock<std::mutex> hold(lock);
    wake.wait(hold, [this] { return stop.load(); });  // shown
  }};
};

int main() {
  for (int i = 0; i < 1000; ++i) Worker worker;
  return 0;
}
