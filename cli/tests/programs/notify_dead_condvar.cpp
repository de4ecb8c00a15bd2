// Must be reported: notify_one on a condition variable that its waiter has already destroyed (it
// lived on the waiter's stack). The waiter sees the flag, and returns, between the unlock and the
// notify. -DFIXED must pass.
#include <condition_variable>
#include <mutex>
#include <thread>

struct Done {
  void signal() {
    std::unique_lock<std::mutex> hold(lock);
    flag = true;
#ifndef FIXED
    hold.unlock();
#endif
    changed.notify_one();  // shown
  }
  void wait() {
    std::unique_lock<std::mutex> hold(lock);
    changed.wait(hold, [this] { return flag; });
  }
  std::mutex lock;
  std::condition_variable changed;
  bool flag = false;
};

[[gnu::noinline]] void call_and_wait(std::thread& helper) {
  Done done;
  helper = std::thread([&done] { done.signal(); });
  done.wait();
}

int main() {
  std::thread helper;
  call_and_wait(helper);
  helper.join();
  return 0;
}
