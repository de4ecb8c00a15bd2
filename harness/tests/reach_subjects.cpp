// Correct subjects of which a pass reaches a known part. reach_test.cpp reads the comments that end
// their lines.
#include <atomic>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <vector>

#include <linpoint/subject.hpp>

#include "harness/tests/third_party/notes.hpp"

namespace linpoint::testing {
namespace {

class PartlyReached {
 public:
  PartlyReached() { calls_.store(0); }

  void push(int item) {
    count();
    const std::lock_guard lock(mutex_);
    if (item < 0) std::abort();
    if (item > 1'000'000'000) {
      overflow();  // never
    }
    items_.push_back(item);
  }

  std::optional<int> pop() {
    count();
    const std::lock_guard lock(mutex_);
    if (items_.empty()) return std::nullopt;
    const int item = items_.back();
    items_.pop_back();
    return item;
  }

 private:
  [[gnu::always_inline]] void count() { calls_.fetch_add(1); }
  [[gnu::noinline]] void overflow() {
    calls_.store(-1);  // never
  }

  std::atomic<int> calls_;
  std::mutex mutex_;
  std::vector<int> items_;
};

class WhollyReached {
 public:
  int read() const { return value_.load(); }
  void write(int value) { value_.store(value); }

 private:
  std::atomic<int> value_{0};
};

struct UsesALibrary : WhollyReached {
  void write_noted(int value) {
    note_if_huge(value, huge_values);
    write(value);
  }
  std::atomic<int> huge_values = 0;
};

const Subject kWithLibrary = atomic_register<UsesALibrary>("reach/library")
                                 .read(&UsesALibrary::read)
                                 .write(&UsesALibrary::write_noted);
const Subject kPartly =
    stack<PartlyReached>("reach/partly").push(&PartlyReached::push).pop(&PartlyReached::pop);
const Subject kWholly = atomic_register<WhollyReached>("reach/wholly")
                            .read(&WhollyReached::read)
                            .write(&WhollyReached::write);

}  // namespace
}  // namespace linpoint::testing
