// Bugs that need an unusual state or schedule, for the tests and the benchmark of explore's depth.
// Each structure comes twice: as "deep/buggy-..." and as "deep/correct-...".
#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include <linpoint/subject.hpp>

namespace impls {
namespace {

/// After losing its CAS 100 times, it stops trying to be atomic.
template <bool buggy>
struct RetryLimit {
  void increment() {
    for (int tries = 0; !buggy || tries < 100; ++tries) {
      int old = count;
      if (count.compare_exchange_strong(old, old + 1)) return;
    }
    count = count + 1;
  }
  int read() const { return count; }
  std::atomic<int> count = 0;
};

/// It waits for its lock only so long.
template <bool buggy>
struct SpinLimit {
  void increment() {
    for (int spins = 0; (!buggy || spins < 5000) && locked.exchange(true); ++spins) {
    }
    count = count + 1;
    locked = false;
  }
  int read() const { return count; }
  std::atomic<bool> locked = false;
  std::atomic<int> count = 0;
};

/// It lets go of its lock to make room for the 301st key.
template <bool buggy>
struct Growing {
  bool add(int key) {
    std::unique_lock guard(mutex);
    if (keys.contains(key)) return false;
    if (buggy && keys.size() == 300) guard.unlock(), guard.lock();
    keys.insert(key);
    return true;
  }
  std::mutex mutex;
  std::set<int> keys;
};

/// A queue for one producer and one consumer, which counts a value before it links the next
/// segment.
template <bool buggy>
struct Segments {
  static constexpr int kLength = 700;
  struct Segment {
    std::array<int, kLength> items{};
    std::atomic<Segment*> next = nullptr;
  };
  ~Segments() {
    while (front != nullptr) delete std::exchange(front, front->next);
  }
  void push(int item) {
    const int n = pushed;
    back->items[static_cast<std::size_t>(n % kLength)] = item;
    if (buggy) pushed = n + 1;
    if ((n + 1) % kLength == 0) back = back->next = new Segment;
    pushed = n + 1;
  }
  std::optional<int> pop() {
    if (popped == pushed) return std::nullopt;
    const int item = front->items[static_cast<std::size_t>(popped % kLength)];
    if (++popped % kLength == 0) delete std::exchange(front, front->next);
    return item;
  }
  Segment* front = new Segment;
  Segment* back = front;
  std::atomic<int> pushed = 0;
  int popped = 0;
};

/// A sequence lock for one writer. With 8 bits, its version comes round while a reader is paused.
template <class Version>
struct ShortVersion {
  void write(int value) {
    ++version;
    first = second = value;
    ++version;
  }
  int read() const {
    for (;;) {
      const Version before = version;
      const int a = first;
      const int b = second;
      if (before % 2 == 0 && before == version) return a == b ? a : -1;
    }
  }
  std::atomic<Version> version = 0;
  std::atomic<int> first = 0, second = 0;
};

template <bool buggy>
std::array<linpoint::Subject, 5> family(const std::string& prefix) {
  const auto counter = [&]<class T>(const char* name, T* /*type*/) -> linpoint::Subject {
    return linpoint::counter<T>(prefix + name).increment(&T::increment).read(&T::read);
  };
  using Queue = Segments<buggy>;
  using Cell = ShortVersion<std::conditional_t<buggy, std::uint8_t, std::uint64_t>>;
  return {counter("retry-limit", static_cast<RetryLimit<buggy>*>(nullptr)),
          counter("spin-limit", static_cast<SpinLimit<buggy>*>(nullptr)),
          linpoint::set<Growing<buggy>>(prefix + "growth").add(&Growing<buggy>::add),
          linpoint::queue<Queue>(prefix + "segment")
              .producers(1)
              .consumers(1)
              .enqueue(&Queue::push)
              .dequeue(&Queue::pop),
          linpoint::atomic_register<Cell, int>(prefix + "version")
              .producers(1)
              .write(&Cell::write)
              .read(&Cell::read)};
}

const auto kBuggy = family<true>("deep/buggy-");
const auto kCorrect = family<false>("deep/correct-");

// ---- Correct within limits that their subjects do not declare ----

/// Keys share flags past 16.
struct FewKeys {
  bool add(int key) { return !flags[static_cast<std::size_t>(key % 16)].exchange(true); }
  std::array<std::atomic<bool>, 16> flags{};
};

/// It writes past its array after so many pushes, or with `wraps` over its oldest value.
template <bool wraps>
struct FixedLog {
  static constexpr std::size_t kRoom = 500;
  bool push(int item) {
    const std::lock_guard guard(mutex);
    items[wraps ? pushed++ % kRoom : pushed++] = item;
    return true;
  }
  std::optional<int> pop() {
    const std::lock_guard guard(mutex);
    return popped == pushed ? std::nullopt
                            : std::optional(items[wraps ? popped++ % kRoom : popped++]);
  }
  std::mutex mutex;
  std::unique_ptr<int[]> items = std::make_unique<int[]>(kRoom);
  std::size_t pushed = 0, popped = 0;
};

/// It refuses a value when it is full, unless its read position is at the start of its array.
struct ForgetfulRing {
  bool push(int item) {
    const std::lock_guard guard(mutex);
    if (tail + 1 == head) return false;
    items[tail] = item;
    tail = (tail + 1) % items.size();
    return true;
  }
  std::optional<int> pop() {
    const std::lock_guard guard(mutex);
    if (head == tail) return std::nullopt;
    return items[std::exchange(head, (head + 1) % items.size())];
  }
  std::mutex mutex;
  std::array<int, 300> items{};
  std::size_t head = 0, tail = 0;
};

template <class T>
auto log(const char* name) {
  return linpoint::queue<T, int>(name).enqueue(&T::push).dequeue(&T::pop);
}

const linpoint::Subject kLimited[] = {
    linpoint::set<FewKeys>("limited/keys").add(&FewKeys::add),
    log<FixedLog<false>>("limited/array"),
    log<FixedLog<true>>("limited/ring"),
    log<FixedLog<true>>("promised/capacity").capacity(600),
    log<ForgetfulRing>("promised/refusal").spurious_full(),
};

}  // namespace
}  // namespace impls
