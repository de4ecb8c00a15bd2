// Structures that wait, move batches, have an owner, or share a lock. Those named "shape/right-*"
// are correct, and those named "shape/wrong-*" are not.
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <thread>
#include <vector>

#include <linpoint/subject.hpp>

namespace linpoint::testing {
namespace {

enum class Flaw { none, one_condition, early_signal, no_signal, drops };

template <Flaw flaw>
class Buffer {
 public:
  void put(int item) {
    std::unique_lock hold(mutex_);
    room().wait(hold, [&] { return items_.size() < 2 - (flaw == Flaw::one_condition); });
    if (flaw != Flaw::drops || item != 2) items_.push_back(item);
    // A signal on the first value alone is not enough for two waiters.
    if (flaw != Flaw::no_signal || items_.size() == 1) filled_.notify_one();
  }
  void take(int& out) {
    std::unique_lock hold(mutex_);
    while (items_.empty()) {
      if (flaw == Flaw::early_signal) hold.unlock(), hold.lock();
      filled_.wait(hold);
    }
    out = next();
  }
  bool try_put(int item) {
    const std::lock_guard hold(mutex_);
    if (items_.size() == 2) return false;
    items_.push_back(item);
    filled_.notify_one();
    return true;
  }
  std::optional<int> take_soon() {
    std::unique_lock hold(mutex_);
    if (!filled_.wait_for(hold, std::chrono::microseconds(20), [&] { return !items_.empty(); }))
      return std::nullopt;
    return next();
  }

 private:
  std::condition_variable& room() { return flaw == Flaw::one_condition ? filled_ : emptied_; }
  int next() {
    const int item = items_.front();
    items_.pop_front();
    room().notify_one();
    return item;
  }

  std::mutex mutex_;
  std::condition_variable filled_, emptied_;
  std::deque<int> items_;
};

template <Flaw flaw>
auto buffer(std::string_view name) {
  using B = Buffer<flaw>;
  return queue<B>(name)
      .capacity(flaw == Flaw::one_condition ? 1 : 2)
      .blocking_enqueue(&B::put)
      .blocking_dequeue(&B::take);
}

/// One slot, for one producer and one consumer that wait by spinning.
template <bool drops>
struct Slot {
  void put(signed char item) {
    while (value != 0) std::this_thread::yield();
    if (!drops || item != 2) value = item;
  }
  signed char take() {
    while (value == 0) std::this_thread::yield();
    return value.exchange(0);
  }
  std::atomic<signed char> value = 0;
};

template <bool drops>
auto slot(std::string_view name) {
  using S = Slot<drops>;
  return stack<S>(name).capacity(1).producers(1).consumers(1).blocking_push(&S::put).blocking_pop(
      &S::take);
}

/// Holds its lock for one value at a time.
template <class T = int>
struct Line {
  bool push(T item) {
    const std::lock_guard hold(mutex);
    return items.size() < room && (items.push_back(std::move(item)), true);
  }
  std::optional<T> pop(bool oldest) {
    const std::lock_guard hold(mutex);
    if (items.empty()) return std::nullopt;
    T item = std::move(oldest ? items.front() : items.back());
    oldest ? items.pop_front() : items.pop_back();
    return item;
  }
  std::size_t push_each(std::vector<T> batch) {
    std::size_t done = 0;
    while (done < batch.size() && push(std::move(batch[done]))) ++done;
    return done;
  }
  std::vector<T> pop_each(std::size_t most) {
    std::vector<T> batch;
    for (std::optional<T> item; batch.size() < most && (item = pop(true));)
      batch.push_back(std::move(*item));
    return batch;
  }
  std::deque<T> pop_everything() {
    const std::lock_guard hold(mutex);
    return std::exchange(items, {});
  }
  std::size_t size() {
    const std::lock_guard hold(mutex);
    return items.size();
  }

  std::size_t room = SIZE_MAX;
  std::mutex mutex = {};
  std::deque<T> items = {};
};

using Numbers = Line<>;
using Boxes = Line<std::unique_ptr<int>>;
constexpr auto kOldest = [](Numbers& line) { return line.pop(true); };
constexpr auto kNewest = [](Numbers& line) { return line.pop(false); };
constexpr auto kPush = [](Numbers& line, int item) { line.push(item); };

auto batches(std::string_view name) {
  return queue<Numbers>(name).enqueue_many(&Numbers::push_each);
}

/// A ring in which a slot is claimed, then written, then published in order.
struct ClaimingRing {
  static constexpr unsigned kSlots = 2;
  bool push(int item) {
    unsigned at = claimed;
    do {
      const unsigned oldest = taken;
      if (at - oldest == kSlots && at == claimed) return false;
    } while (at - taken >= kSlots ? (at = claimed, true)
                                  : !claimed.compare_exchange_weak(at, at + 1));
    slots[at % kSlots] = item;
    while (published != at) std::this_thread::yield();
    published = at + 1;
    return true;
  }
  bool pop(int& out) {
    for (unsigned at = taken; at != published;) {
      out = slots[at % kSlots];
      if (taken.compare_exchange_weak(at, at + 1)) return true;
    }
    return false;
  }
  std::atomic<unsigned> claimed = 0, published = 0, taken = 0;
  std::array<std::atomic<int>, kSlots> slots{};
};

auto ring(std::string_view name) {
  return queue<ClaimingRing>(name)
      .capacity(2)
      .enqueue(&ClaimingRing::push)
      .dequeue(&ClaimingRing::pop);
}

struct Dictionary {
  template <class F>
  auto with(F f) {
    const std::lock_guard hold(mutex);
    return f(entries);
  }
  bool insert(short key, const std::string& value) {
    return with([&](auto& all) { return all.emplace(key, value).second; });
  }
  bool replace(short key, const std::string& from, const std::string& to) {
    return with(
        [&](auto& all) { return all.contains(key) && all[key] == from && (all[key] = to, true); });
  }
  bool find(short key, std::string& out) {
    return with([&](auto& all) { return all.contains(key) && (out = all[key], true); });
  }
  std::mutex mutex;
  std::map<short, std::string> entries;
};

auto dictionary(std::string_view name) {
  using D = Dictionary;
  return kv<D>(name).insert(&D::insert).cas(&D::replace).get(&D::find).size([](D& d) {
    return d.with([](auto& all) { return all.size(); });
  });
}

/// -1 is a writer, and anything else a count of readers.
template <std::memory_order reader_leaves>
struct CountingLock {
  bool try_lock() {
    int free = 0;
    return holders.compare_exchange_strong(free, -1, std::memory_order_acquire);
  }
  void unlock() { holders.store(0, std::memory_order_release); }
  bool try_lock_shared() {
    int seen = holders;
    while (seen >= 0 && !holders.compare_exchange_weak(seen, seen + 1)) {
    }
    return seen >= 0;
  }
  void unlock_shared() { holders.fetch_sub(1, reader_leaves); }
  std::atomic<int> holders = 0;
};

template <class L>
auto tried_lock(std::string_view name) {
  return mutex<L>(name)
      .try_acquire(&L::try_lock)
      .release(&L::unlock)
      .try_acquire_shared(&L::try_lock_shared)
      .release_shared(&L::unlock_shared);
}

/// Like a deque of blocks, it keeps its owner's newest value from thieves.
std::optional<int> steal_all_but_one(Numbers& line) {
  const std::lock_guard hold(line.mutex);
  if (line.items.size() < 2) return std::nullopt;
  const int item = line.items.front();
  line.items.pop_front();
  return item;
}

/// Its reader needs one call to step from a block of two to the next.
struct Stepping : Numbers {
  using value_type = std::optional<int>;
  std::optional<int> next() {
    if (std::exchange(taken, taken % 2) == 2) return std::nullopt;
    const std::optional<int> item = pop(true);
    taken += item ? 1 : 0;
    return item;
  }
  int taken = 0;
};

template <class>
struct Untyped : Numbers {};

const Subject kShapes[] = {
    buffer<Flaw::none>("shape/right-buffer"),
    buffer<Flaw::none>("shape/right-buffer-with-timeouts")
        .enqueue(&Buffer<Flaw::none>::try_put)
        .timed_dequeue(&Buffer<Flaw::none>::take_soon),
    buffer<Flaw::one_condition>("shape/wrong-one-condition"),
    buffer<Flaw::early_signal>("shape/wrong-early-signal"),
    buffer<Flaw::no_signal>("shape/wrong-no-signal"),
    buffer<Flaw::drops>("shape/wrong-buffer-drops"),
    slot<false>("shape/right-spinning-slot"),
    slot<true>("shape/wrong-spinning-slot"),

    batches("shape/right-batches").dequeue_many(&Numbers::pop_each).size(&Numbers::size),
    batches("shape/right-bounded-batches")
        .factory([] { return new Numbers{3}; })
        .capacity(3)
        .dequeue_all(&Numbers::pop_everything),
    batches("shape/right-short-batches")
        .dequeue_many([](Numbers& line, int* out, std::size_t) {
          const std::optional<int> item = line.pop(true);
          return item ? (*out = *item, 1) : 0;
        })
        .spurious_empty(),
    batches("shape/wrong-short-batches").dequeue_many([](Numbers& line, std::size_t) {
      return line.pop_each(1);
    }),
    batches("shape/wrong-not-atomic").dequeue_many(&Numbers::pop_each).atomic_batches(),
    batches("shape/wrong-batch-drops").spurious().dequeue_all([](Numbers& line) {
      std::deque<int> all = line.pop_everything();
      all.resize(std::min<std::size_t>(all.size(), 2));
      return all;
    }),
    queue<Boxes>("shape/right-boxes")
        .enqueue_many(&Boxes::push_each)
        .dequeue_many(&Boxes::pop_each),

    ring("shape/right-approximate-ring").approximate(),
    ring("shape/wrong-strict-ring"),

    deque<Numbers>("shape/right-deque")
        .push_back(kPush)
        .pop_back(kNewest)
        .pop_front(kOldest)
        .empty([](Numbers& line) { return line.size() == 0; })
        .owner("push_back", "pop_back"),
    deque<Numbers>("shape/right-hoarding-deque")
        .push_back(kPush)
        .pop_back(kNewest)
        .pop_front(steal_all_but_one)
        .owner("push_back", "pop_back")
        .spurious_empty(),
    deque<Numbers>("shape/right-timed-deque")
        .push_back(kPush)
        .timed_pop(kNewest)
        .pop_front(kOldest)
        .owner("push_back", "timed_pop")
        .spurious_empty(),
    queue<Stepping>("shape/wrong-stepping")
        .consumers(1)
        .enqueue_many([](Stepping& line, const short* items, std::size_t n) {
          return line.push_each({items, items + n});
        })
        .dequeue(&Stepping::next),
    queue<Untyped<void>>("shape/right-untyped").enqueue(kPush).dequeue(kOldest),
    queue<Untyped<std::mutex>>("shape/right-policy")
        .enqueue([](auto& line, auto item) { line.push(item); })
        .dequeue(kOldest),
    deque<Numbers>("shape/wrong-end").push_back(kPush).pop_back(kOldest).pop_front(kOldest),
    bag<Numbers>("shape/right-bag").insert(kPush).poll(kNewest).unchecked("size", &Numbers::size),
    bag<Numbers>("shape/wrong-unchecked")
        .insert(kPush)
        .poll(kNewest)
        .unchecked("front", [](Numbers& line) { return line.size() == 0 ? 0 : line.items.at(0); }),

    dictionary("shape/right-map").remove([](Dictionary& d, short key) {
      return d.with([&](auto& all) { return all.erase(key); });
    }),
    dictionary("shape/wrong-remove").remove([](Dictionary& d, short key) {
      std::string value;
      return d.find(key, value) && d.with([&](auto& all) {
        all.erase(key);
        return true;
      });
    }),

    tried_lock<CountingLock<std::memory_order_release>>("shape/right-counting-lock"),
    tried_lock<CountingLock<std::memory_order_relaxed>>("shape/wrong-reader-release"),
    tried_lock<std::shared_mutex>("shape/right-shared-mutex")
        .acquire(&std::shared_mutex::lock)
        .acquire_shared(&std::shared_mutex::lock_shared)
        .spurious(),
};

}  // namespace
}  // namespace linpoint::testing
