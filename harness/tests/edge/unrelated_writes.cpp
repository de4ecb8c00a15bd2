// Each must fail: its flag is relaxed. An unrelated write, which GCC expands inline, must not hide
// that.
#undef NDEBUG
#include <algorithm>
#include <array>
#include <atomic>
#include <cassert>
#include <linpoint/linpoint.hpp>
#include <memory>
#include <string>
#include <thread>
#include <vector>
using enum std::memory_order;
void (*volatile keep)(const void*) = [](const void*) {};

template <class Unrelated>
void publish(Unrelated unrelated) {
  int data = 0;
  std::atomic<bool> ready{false};
  std::jthread writer([&] {
    unrelated();
    data = 1;
    ready.store(true, relaxed);
  });
  if (ready.load(relaxed)) assert(data == 1);
}
#define BUG(name, ...) linpoint::program("bug/" name, [] { publish([] { __VA_ARGS__; }); })

template <class T>
struct Ring {  // SPSC ring; push lacks a release.
  bool push(T v) {
    unsigned t = tail.load(relaxed);
    if (t - head.load(acquire) == 4) return false;
    slots[t % 4] = std::move(v);
    tail.store(t + 1, relaxed);
    return true;
  }
  bool pop(T& v) {
    unsigned h = head.load(relaxed);
    if (h == tail.load(acquire)) return false;
    v = std::move(slots[h % 4]);
    head.store(h + 1, release);
    return true;
  }
  T slots[4]{};
  std::atomic<unsigned> head{0}, tail{0};
};
template <class T>
auto ring(const char* name, T (*make)(int)) {
  return linpoint::queue<Ring<T>, int>(name)
      .capacity(4)
      .producers(1)
      .consumers(1)
      .enqueue([make](Ring<T>& r, int v) { return r.push(make(v)); })
      .dequeue([](Ring<T>& r, int& v) {
        T t;
        if (!r.pop(t)) return false;
        v = t.id;
        return true;
      });
}
struct Id {
  int id;
};
struct Message {
  int id;
  std::unique_ptr<std::string> text;
};
const linpoint::Subject subjects[] = {
    BUG("control", ),
    BUG("string-literal", std::string s = "a message that does not fit inline"; keep(&s)),
    BUG("string-fill", std::string s(50, 'a'); keep(&s)),
    BUG("vector-of-bytes", std::vector<char> v(64); keep(&v)),
    BUG("vector-from-list", std::vector<int> v{1, 2, 3}; keep(&v)),
    BUG("array-fill", static std::array<char, 32> a; a.fill(1); keep(&a)),
    ring<Id>("bug/control-ring", [](int v) { return Id{v}; }),
    ring<Message>("bug/ring-of-messages",
                  [](int v) {
                    return Message{v, std::make_unique<std::string>("too long to fit inline")};
                  }),
};
