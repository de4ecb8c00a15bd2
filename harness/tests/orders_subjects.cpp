// Subjects for the audit of memory orders. Each is a ring of one slot, and they differ in how its
// two indices are published. A comment that starts with "site:" lets a test find its line.
#include <atomic>
#include <optional>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

template <class Index>
struct Handover {
  bool push(int item) {
    const int at = tail.get();
    if (at != head.get()) return false;
    slot = item;
    tail.set(at + 1);
    return true;
  }
  std::optional<int> pop() {
    const int at = head.get();
    if (at == tail.get()) return std::nullopt;
    const int item = slot;
    if (item < 0) oddities.fetch_add(1);  // site: never
    head.set(at + 1);
    return item;
  }
  int slot = 0;
  Index head, tail;
  std::atomic<int> oddities = 0;
};

struct JustRight {
  int get() const { return index.load(std::memory_order_acquire); }     // site: right load
  void set(int next) { index.store(next, std::memory_order_release); }  // site: right store
  std::atomic<int> index = 0;
};

struct TooStrong {
  int get() const { return index.load(); }   // site: strong load
  void set(int next) { index.store(next); }  // site: strong store
  std::atomic<int> index = 0;
};

/// Either the fence or the store's own order is enough.
struct ReleasedTwice : JustRight {
  void set(int next) {
    std::atomic_thread_fence(std::memory_order_release);  // site: first release
    index.store(next, std::memory_order_release);         // site: second release
  }
};

struct NeverReleased : JustRight {
  void set(int next) { index.store(next, std::memory_order_relaxed); }
};

template <class Ring>
auto ring_of_one(const char* name) {
  return queue<Ring, int>(name)
      .capacity(1)
      .producers(1)
      .consumers(1)
      .enqueue(&Ring::push)
      .dequeue(&Ring::pop);
}

/// Its slot is atomic, so nothing races. Only load buffering shows why `head` needs its orders.
struct AtomicSlot {
  bool push(int item) {
    const int at = tail.get();
    if (at != head.load(std::memory_order_acquire)) return false;  // site: reuse load
    slot.store(item, std::memory_order_relaxed);
    tail.set(at + 1);
    return true;
  }
  std::optional<int> pop() {
    const int at = head.load(std::memory_order_relaxed);
    if (at == tail.get()) return std::nullopt;
    const int item = slot.load(std::memory_order_relaxed);
    head.store(at + 1, std::memory_order_release);  // site: reuse store
    return item;
  }
  std::atomic<int> slot = 0, head = 0;
  JustRight tail;
};

const Subject kAudited[] = {
    ring_of_one<AtomicSlot>("orders/atomic-slot"),
    ring_of_one<Handover<JustRight>>("orders/just-right"),
    ring_of_one<Handover<TooStrong>>("orders/too-strong"),
    ring_of_one<Handover<ReleasedTwice>>("orders/released-twice"),
    ring_of_one<Handover<NeverReleased>>("orders/never-released"),
    ring_of_one<Handover<JustRight>>("orders/declared-sc").memory("sc"),
};

}  // namespace
}  // namespace linpoint::testing
