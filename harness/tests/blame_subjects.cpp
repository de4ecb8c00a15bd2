// Subjects whose failures need different memory models.
#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include <linpoint/linpoint.hpp>

namespace linpoint::testing {
namespace {

constexpr auto relaxed = std::memory_order_relaxed;
constexpr auto acquire = std::memory_order_acquire;
constexpr auto release = std::memory_order_release;

/// Michael and Scott's queue. It reuses its nodes, and its pointers have no tags.
class UntaggedQueue {
 public:
  void push(int value) {
    Node* const node = take_node();
    node->value.store(value, relaxed);
    node->next.store(nullptr, relaxed);
    for (;;) {
      Node* tail = tail_.load(acquire);
      Node* next = tail->next.load(acquire);
      if (tail != tail_.load(acquire)) continue;
      if (next != nullptr) {
        tail_.compare_exchange_strong(tail, next, release, relaxed);
      } else if (tail->next.compare_exchange_strong(next, node, release, relaxed)) {
        tail_.compare_exchange_strong(tail, node, release, relaxed);
        return;
      }
    }
  }

  std::optional<int> pop() {
    for (;;) {
      Node* head = head_.load(acquire);
      Node* tail = tail_.load(acquire);
      Node* const first = head->next.load(acquire);
      if (head != head_.load(acquire)) continue;
      if (first == nullptr) return std::nullopt;
      const int value = first->value.load(relaxed);
      if (head == tail) {
        tail_.compare_exchange_strong(tail, first, release, relaxed);
      } else if (head_.compare_exchange_strong(head, first, release, relaxed)) {
        const std::lock_guard hold(mutex_);
        spare_.push_back(head);
        return value;
      }
    }
  }

 private:
  struct Node {
    std::atomic<int> value = 0;
    std::atomic<Node*> next = nullptr;
  };

  Node* take_node() {
    const std::lock_guard hold(mutex_);
    if (spare_.empty()) return all_.emplace_back(std::make_unique<Node>()).get();
    Node* const node = spare_.back();
    spare_.pop_back();
    return node;
  }

  Node first_;
  std::atomic<Node*> head_ = &first_;
  std::atomic<Node*> tail_ = &first_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Node>> all_;
  std::vector<Node*> spare_;
};

void insist(bool condition) {
  if (!condition) std::abort();
}

void buffer_stores() {
  std::array<std::atomic<int>, 2> flags{};
  int seen = 0;
  std::thread other([&] {
    flags[1].store(1, release);
    seen = flags[0].load(acquire);
  });
  flags[0].store(1, release);
  const int own = flags[1].load(acquire);
  other.join();
  insist(seen + own != 0);
}

/// With `loses`, it also has a rarer bug that needs no weak memory.
template <bool loses>
void pass_a_message() {
  std::atomic<int> message = 0;
  std::atomic<bool> is_ready = false;
  std::atomic<int> laps = 0;
  const auto count_laps = [&] {
    constexpr int kLaps = 30;
    for (int lap = 1; loses && lap < kLaps; ++lap) ++laps;
    if (loses) laps = laps + 1;
  };
  std::thread sender([&] {
    message.store(1, relaxed);
    is_ready.store(true, relaxed);
    count_laps();
  });
  if (is_ready.load(acquire)) insist(message.load(relaxed) == 1);
  count_laps();
  sender.join();
  insist(laps == (loses ? 60 : 0));
}

const Subject kSubjects[] = {
    queue<UntaggedQueue, int>("blame/aba")
        .enqueue(&UntaggedQueue::push)
        .dequeue(&UntaggedQueue::pop),
    program("blame/buffering", buffer_stores),
    program("blame/message", pass_a_message<false>),
    program("blame/message-on-x86", pass_a_message<false>).memory("x86"),
    program("blame/both", pass_a_message<true>),
};

}  // namespace
}  // namespace linpoint::testing
