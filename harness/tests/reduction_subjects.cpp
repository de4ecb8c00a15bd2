// Subjects for comparing the reduced search with the full one.
#include <array>
#include <atomic>
#include <mutex>

#include "harness/tests/guarded.hpp"
#include "impls/queue/michael_scott.hpp"

namespace linpoint::testing {
namespace {

/// No register at all. The argument of a call is a script, with an instruction in each byte, and
/// the result tells all that the script saw.
class Scripted {
 public:
  int run(int script) {
    int seen = 0;
    for (; script != 0; script >>= 8) seen = seen * 16 + obey(script & 0xff, seen) % 16;
    return seen;
  }

 private:
  int obey(int instruction, int seen) {
    std::atomic<int>& cell = cells_[instruction & 1];
    const int value = 1 + (instruction >> 1 & 3);
    int expected = value / 3;
    switch (instruction >> 3) {
      case 1:
        return cell.load(std::memory_order_relaxed);
      case 2:
        return cell.load(std::memory_order_acquire);
      case 3:
        return cell.load();
      case 4:
        cell.store(value, std::memory_order_relaxed);
        return 0;
      case 5:
        cell.store(value, std::memory_order_release);
        return 0;
      case 6:
        cell.store(value);
        return 0;
      case 7:
        return cell.fetch_add(value, std::memory_order_relaxed);
      case 8:
        return cell.compare_exchange_strong(expected, value) ? 15 : expected;
      case 9:
        return cell.compare_exchange_weak(expected, value, std::memory_order_relaxed) ? 15 : 0;
      case 10:
        std::atomic_thread_fence(std::memory_order_seq_cst);
        return 0;
      case 11: {
        const std::lock_guard guard(mutex_);
        return cell.exchange(value, std::memory_order_relaxed);
      }
      case 12: {
        char* volatile block = new char;
        const auto address = reinterpret_cast<std::uintptr_t>(block);
        const bool reused = address == freed_.load(std::memory_order_relaxed);
        if (value > 2) {
          freed_.store(address, std::memory_order_relaxed);
          delete block;
        }
        return reused ? 1 : 0;
      }
      case 13:
        return seen % 2 == 0 ? cell.load() : 0;
      case 14:
        return seen % 2 == 0 ? cell.exchange(value, std::memory_order_acq_rel) : 0;
      case 15:
        return plain_;
      case 17:  // A round that fails is idle.
        for (int old = 0;;) {
          old = cell.load(std::memory_order_relaxed);
          const int next = (old + value) % 4;
          if (int same = old; cell.compare_exchange_strong(same, next, std::memory_order_acq_rel))
            return old;
        }
      case 18:  // Here it is not.
        for (int tries = 0;; ++tries) {
          int old = cell.load(std::memory_order_acquire);
          if (cell.compare_exchange_strong(old, value)) return tries;
        }
      case 19:  // Nor here, if it has found a certain value.
        for (;;) {
          int old = cell.load(std::memory_order_relaxed);
          if (cell.compare_exchange_strong(old, value, std::memory_order_release,
                                           std::memory_order_relaxed))
            return 0;
          if (old == 2) return 1;
        }
      case 20:
        if (!mutex_.try_lock()) return 1;
        mutex_.unlock();
        return 0;
      default:
        plain_ = value;
        return 0;
    }
  }

  std::array<std::atomic<int>, 2> cells_{};
  std::atomic<std::uintptr_t> freed_ = 0;
  std::mutex mutex_;
  int plain_ = 0;
};

using MichaelScott = impls::MichaelScottQueue<int>;

const Subject kSubjects[] = {
    atomic_register<Scripted, int>("reduction/scripted").fetch_add(&Scripted::run),
    queue<MichaelScott>("reduction/michael-scott")
        .enqueue(&MichaelScott::enqueue)
        .dequeue(&MichaelScott::dequeue)
        .lock_free(),
};

}  // namespace
}  // namespace linpoint::testing
