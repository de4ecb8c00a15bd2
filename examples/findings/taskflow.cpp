// Taskflow (github.com/taskflow/taskflow), commit 83f90a2. It needs only the library's headers.
//
// explore bug/taskflow-notifier --seed 1 --time 1m --scenario
//     'enqueue(1) enqueue_many(2, 3) | dequeue() blocking_dequeue() | blocking_dequeue()'
//   FAIL thread 2 waits for ever though 3 is in the queue (lost-wakeup), needs c++
//   notify_one clears a waiter's link, and then wakes it with a relaxed exchange. The waiter waits
//   again and links itself, the late null overwrites that link, and the waiters beneath are lost.
//
// explore bug/taskflow-executor --seed 1 --time 1m
//   FAIL every thread that is left waits, and none can wake it (deadlock), needs c++
//   The same bug in a whole executor. Its destructor cannot wake the lost worker, and hangs.

#include <atomic>
#include <cstddef>
#include <linpoint/linpoint.hpp>
#include <optional>
#include <taskflow/taskflow.hpp>

namespace {

constexpr std::size_t kWorkers = 3;

/// A deque whose thieves sleep while it is empty, as the workers of Taskflow's executor do.
class Tasks {
 public:
  std::size_t new_worker() { return workers_++; }

  void push(int task) {
    deque_.push(task);
    notifier_.notify_one();
  }
  void push_many(int* tasks, std::size_t count) {
    deque_.bulk_push(tasks, count);
    notifier_.notify_n(count);
  }
  std::optional<int> steal() { return deque_.steal(); }
  int wait_and_steal(std::size_t worker) {
    while (true) {
      if (const auto task = steal()) return *task;
      notifier_.prepare_wait(worker);
      if (deque_.empty()) {
        notifier_.commit_wait(worker);
      } else {
        notifier_.cancel_wait(worker);
      }
    }
  }

 private:
  tf::UnboundedWSQ<int> deque_{3};                  // It starts with 2^3 slots.
  tf::NonblockingNotifier notifier_{kWorkers + 1};  // The producer is given a number too.
  std::atomic<std::size_t> workers_ = 0;
};

const linpoint::Subject notifier =
    linpoint::queue<Tasks>("bug/taskflow-notifier")
        .producers(1)
        .consumers(kWorkers)
        .per_thread(&Tasks::new_worker)
        .enqueue(&Tasks::push)
        .enqueue_many(&Tasks::push_many)
        .dequeue(&Tasks::steal)
        .blocking_dequeue([](Tasks& tasks, std::size_t& id) { return tasks.wait_and_steal(id); })
        .spurious_empty();  // A steal that loses a race gives up.

const linpoint::Subject executor = linpoint::program("bug/taskflow-executor", [] {
  tf::Executor pool(2);
  pool.silent_async([] {});
  pool.silent_async([] {});
});

}  // namespace
