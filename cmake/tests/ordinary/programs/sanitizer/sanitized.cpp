#include <atomic>
#include <optional>
#include <thread>
#include <vector>

#include <linpoint/linpoint.hpp>

namespace {

/// Only atomic operations order its allocations and its plain accesses.
class SpinStack {
 public:
  void push(int item) {
    lock();
    items_.push_back(item);
    locked_.store(false, std::memory_order_release);
  }
  std::optional<int> pop() {
    lock();
    std::optional<int> item;
    if (!items_.empty()) {
      item = items_.back();
      items_.pop_back();
    }
    locked_.store(false, std::memory_order_release);
    return item;
  }

 private:
  void lock() {
    while (locked_.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
  }

  std::atomic<bool> locked_ = false;
  std::vector<int> items_;
};

/// Its results are always right, so only the sanitizer can see the race on `calls`.
struct Tallied {
  void increment() {
    ++calls;
    ++count;
  }
  int read() const { return count; }

  std::atomic<int> count = 0;
  long calls = 0;
};

const linpoint::Subject kSubjects[] = {
    linpoint::stack<SpinStack>("ok/stack").push(&SpinStack::push).pop(&SpinStack::pop),
    linpoint::stack<SpinStack>("ok/handles")
        .per_thread([](SpinStack& s) { return &s; })
        .push([](SpinStack* s, int item) { s->push(item); })
        .pop([](SpinStack* s) { return s->pop(); }),
    linpoint::counter<Tallied>("bug/race").increment(&Tallied::increment).read(&Tallied::read),
};

}  // namespace
