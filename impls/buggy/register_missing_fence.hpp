// buggy/register-missing-fence: a sequence lock for one writer, which keeps its value in two parts.
// The reader lacks the acquire fence between reading the parts and checking the version again, so
// that check may be answered with the version from before the write.
//
//   Writer                             Reader
//                                      loads version_ = 0
//   stores version_ = 1
//   stores base_ = 105                 loads base_ = 105, and offset_ = 0
//   stores offset_ = -100              loads version_, still 0
//                                      returns 105
//
// A value is read that nobody wrote. Every access is atomic, so there is no data race to report.

#pragma once

#include <atomic>
#include <cstdint>

namespace impls::buggy {

class MissingFenceRegister {
 public:
  void write(int value) {
    const std::int64_t version = version_.load(std::memory_order_relaxed);
    const std::int64_t shift = 50 * (version + 2);
    version_.store(version + 1, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
    base_.store(value + shift, std::memory_order_relaxed);
    offset_.store(-shift, std::memory_order_relaxed);
    version_.store(version + 2, std::memory_order_release);
  }

  std::int64_t read() const {
    for (;;) {
      const std::int64_t version = version_.load(std::memory_order_acquire);
      const std::int64_t base = base_.load(std::memory_order_relaxed);
      const std::int64_t offset = offset_.load(std::memory_order_relaxed);
      // BUG: an acquire fence belongs here.
      if (version % 2 == 0 && version == version_.load(std::memory_order_relaxed))
        return base + offset;
    }
  }

 private:
  std::atomic<std::int64_t> version_{0};
  std::atomic<std::int64_t> base_{0};
  std::atomic<std::int64_t> offset_{0};
};

}  // namespace impls::buggy
