// Broken structures whose failures are hard to shrink or to tell.
#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <thread>
#include <utility>

#include <linpoint/program.hpp>

#include "harness/tests/guarded.hpp"

namespace linpoint::testing {
namespace {

/// A stack of reused nodes. Its head has room for a tag, which nobody counts up. A pop reads the
/// head in halves, and learns of a failed CAS only by comparing values.
class ReadInHalves {
 public:
  void push(int value) {
    const std::uint32_t spare = spare_.exchange(0);
    const std::uint32_t node = spare != 0 ? spare : ++used_;
    require(node < kNodes);
    values_[node] = value;
    for (Head old = head();; old = head()) {
      next_[node] = old.half[0];
      if (replace(old, node)) return;
    }
  }
  std::optional<int> pop() {
    for (Head old = head(); old.half[0] != 0; old = head()) {
      if (!replace(old, next_[old.half[0]])) continue;
      const int value = values_[old.half[0]];
      std::uint32_t none = 0;
      spare_.compare_exchange_strong(none, old.half[0]);
      return value;
    }
    return std::nullopt;
  }

 private:
  static constexpr std::size_t kNodes = 64;
  union Head {
    std::uint64_t whole;
    std::uint32_t half[2];  // The top node, and the tag.
  };

  Head head() const {
    return {.half = {__atomic_load_n(&head_.half[0], __ATOMIC_SEQ_CST),
                     __atomic_load_n(&head_.half[1], __ATOMIC_SEQ_CST)}};
  }
  bool replace(Head old, std::uint32_t top) {
    const Head next{.half = {top, old.half[1]}};
    return __sync_val_compare_and_swap(&head_.whole, old.whole, next.whole) == old.whole;
  }

  Head head_{};
  std::atomic<std::uint32_t> spare_ = 0, used_ = 0;
  std::array<std::atomic<std::uint32_t>, kNodes> next_{};
  std::array<std::atomic<int>, kNodes> values_{};
};

std::atomic<int> shared_count = 0;

/// A thread that has counted writes the count back as it ends.
struct WritesAtExit {
  struct Writer {
    ~Writer() { shared_count = counted; }
    int counted = 0;
  };
  static void increment() {
    thread_local Writer writer;
    writer.counted = ++shared_count;
  }
};

/// A racy increment amid plain accesses to memory of no known type.
struct Noisy {
  static constexpr std::size_t kWords = 60;

  void increment() {
    const int seen = count;
    scribble(std::make_index_sequence<kWords>());
    count = seen + 1;
  }
  int read() const { return count; }

  template <std::size_t... word>
  void scribble(std::index_sequence<word...> /*words*/) {
    auto* const words = static_cast<volatile int*>(bytes.get());
    ([&] { words[word] = words[word] + 1; }(), ...);
  }

  std::atomic<int> count = 0;
  std::unique_ptr<void, void (*)(void*)> bytes{std::calloc(kWords, sizeof(int)), std::free};
};

/// Loses an increment only if another thread comes between every two of its steps.
struct NeedsLockstep {
  void increment() {
    int disturbed = 0;
    for (int step = 0; step < kLockstepSteps; ++step)
      disturbed += latest.exchange(&disturbed) != &disturbed ? 1 : 0;
    if (disturbed != kLockstepSteps) ++count;
  }
  int read() const { return count; }

  std::atomic<int> count = 0;
  std::atomic<const int*> latest = nullptr;
};

/// Two threads each raise a flag and look at the other's, with a fence for x86 in between.
void use_false_fence() {
  std::array<std::atomic<bool>, 2> flags{};
  std::array<bool, 2> seen{};
  const auto look = [&](std::size_t own) {
    flags[own].store(true, std::memory_order_release);
    std::atomic<int> unshared = 0;
    unshared.fetch_add(0);
    seen[own] = flags[1 - own].load(std::memory_order_acquire);
  };
  std::thread other(look, 1);
  look(0);
  other.join();
  require(seen[0] || seen[1]);
}

/// Passes one message through a plain flag, and then one with too weak an order.
void pass_two_messages() {
  int first = 0;
  bool first_is_ready = false;
  std::atomic<int> second = 0;
  std::atomic<bool> second_is_ready = false;
  const std::jthread sender([&] {
    first = 1;
    asm volatile("" ::: "memory");
    first_is_ready = true;
    second.store(1, std::memory_order_relaxed);
    second_is_ready.store(true, std::memory_order_relaxed);
  });
  if (!first_is_ready) return;
  asm volatile("" ::: "memory");
  require(first == 1);
  if (second_is_ready.load(std::memory_order_acquire))
    require(second.load(std::memory_order_relaxed) == 1);
}

const Subject kSubjects[] = {
    stack<ReadInHalves>("story/halves")
        .push(&ReadInHalves::push)
        .pop(&ReadInHalves::pop)
        .memory("sc"),
    counter<WritesAtExit>("story/thread-exit")
        .increment([](WritesAtExit& /*counter*/) { WritesAtExit::increment(); })
        .read([](WritesAtExit& /*counter*/) { return shared_count.load(); }),
    counter_of<Noisy>("story/noisy").memory("sc"),
    counter_of<NeedsLockstep>("story/lockstep"),
    program("story/false-fence", use_false_fence),
    program("story/two-messages", pass_two_messages),
};

}  // namespace
}  // namespace linpoint::testing
