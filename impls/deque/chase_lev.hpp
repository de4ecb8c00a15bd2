// deque/chase-lev (Chase and Lev): a work-stealing deque in a ring that grows. One thread, the
// owner, pushes and pops at the bottom, and any thread steals from the top. The memory orders are
// those of Le, Pop, Cohen and Zappa Nardelli (2013), with acquire for their consume.
//
// Invariant: the values are at the indices from top_ up to bottom_. top_ only rises, and only by
// CAS. pop lowers bottom_ and then reads top_, and steal reads them in the other order. The fence
// in each makes one of them see the other, so they can only meet at the last value, where both CAS.
//
// Linearization: push, when it stores bottom_. pop, when it lowers bottom_, or at the winning CAS
// if a thief gets the last value. steal, between its read of top_ and its CAS. Progress: push and
// pop are wait-free but for the allocation, and steal is lock-free.

#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace impls {

template <typename T>
class ChaseLevDeque {
 public:
  void push(T value) {
    const std::int64_t bottom = bottom_.load(std::memory_order_relaxed);
    // Acquires the CAS of a thief, which has then read the slot that this push may reuse.
    const std::int64_t top = top_.load(std::memory_order_acquire);
    if (bottom - top >= std::ssize(newest_->slots)) grow(top, bottom);
    newest_->at(bottom).store(value, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
    bottom_.store(bottom + 1, std::memory_order_relaxed);
  }

  std::optional<T> pop() {
    const std::int64_t last = bottom_.load(std::memory_order_relaxed) - 1;
    bottom_.store(last, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_seq_cst);
    return take_reserved(last, top_.load(std::memory_order_relaxed));
  }

  std::optional<T> steal() {
    while (true) {
      const std::int64_t top = top_.load(std::memory_order_acquire);
      std::atomic_thread_fence(std::memory_order_seq_cst);
      // Pairs with the release fence in push().
      if (top >= bottom_.load(std::memory_order_acquire)) return std::nullopt;
      // Acquires the store in grow().
      const T value =
          ring_.load(std::memory_order_acquire)->at(top).load(std::memory_order_relaxed);
      if (claim(top)) return value;
    }
  }

 protected:
  // The rest of a pop that has lowered bottom_ to `last`, and then read `top`.
  std::optional<T> take_reserved(std::int64_t last, std::int64_t top) {
    if (top < last) return newest_->at(last).load(std::memory_order_relaxed);
    std::optional<T> value;
    if (top == last && claim(top)) value = newest_->at(last).load(std::memory_order_relaxed);
    bottom_.store(last + 1, std::memory_order_relaxed);
    return value;
  }

  std::atomic<std::int64_t> top_{0};
  std::atomic<std::int64_t> bottom_{0};

 private:
  struct Ring {
    explicit Ring(std::size_t size) : slots(size) {}
    std::atomic<T>& at(std::int64_t index) {
      return slots[static_cast<std::size_t>(index) % slots.size()];
    }

    std::vector<std::atomic<T>> slots;
    std::unique_ptr<Ring> older;  // Kept to the end, because a slow thief may still read it.
  };

  bool claim(std::int64_t top) {
    return top_.compare_exchange_strong(top, top + 1, std::memory_order_seq_cst,
                                        std::memory_order_relaxed);
  }

  void grow(std::int64_t top, std::int64_t bottom) {
    auto wider = std::make_unique<Ring>(2 * newest_->slots.size());
    for (std::int64_t i = top; i < bottom; ++i) {
      wider->at(i).store(newest_->at(i).load(std::memory_order_relaxed), std::memory_order_relaxed);
    }
    wider->older = std::move(newest_);
    newest_ = std::move(wider);
    ring_.store(newest_.get(), std::memory_order_release);
  }

  std::unique_ptr<Ring> newest_ = std::make_unique<Ring>(2);  // Only the owner uses this pointer.
  std::atomic<Ring*> ring_{newest_.get()};
};

}  // namespace impls
