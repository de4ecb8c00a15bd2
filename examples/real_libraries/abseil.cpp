#include <absl/synchronization/mutex.h>

#include <deque>

#include <linpoint/linpoint.hpp>

namespace {

using Mutex = absl::Mutex;

/// Its calls wait for a condition, which the mutex itself evaluates on each unlock.
class Channel {
 public:
  void send(int value) {
    const absl::MutexLock lock(&mutex_, absl::Condition(this, &Channel::has_room));
    values_.push_back(value);
  }
  int receive() {
    const absl::MutexLock lock(&mutex_, absl::Condition(this, &Channel::has_value));
    const int value = values_.front();
    values_.pop_front();
    return value;
  }

 private:
  bool has_room() const { return values_.size() < 2; }
  bool has_value() const { return !values_.empty(); }

  Mutex mutex_;
  std::deque<int> values_;
};

const linpoint::Subject subjects[] = {
    linpoint::mutex<Mutex>("abseil/Mutex")
        .acquire(&Mutex::Lock)
        .try_acquire(&Mutex::TryLock)
        .release(&Mutex::Unlock)
        .acquire_shared(&Mutex::ReaderLock)
        .try_acquire_shared(&Mutex::ReaderTryLock)
        .release_shared(&Mutex::ReaderUnlock)
        .spurious(),  // A try succeeds on a free mutex only "with high probability".
    linpoint::queue<Channel>("abseil/Condition")
        .capacity(2)
        .blocking_enqueue(&Channel::send)
        .blocking_dequeue(&Channel::receive),
};

}  // namespace
