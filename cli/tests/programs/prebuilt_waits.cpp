// Must be reported: the assertion fails, as the total is read before the last job has been added to
// it. The threads wait inside Debian's libtbb, which is not instrumented. -DFIXED must pass.
#include <oneapi/tbb/concurrent_queue.h>

#include <atomic>
#include <cassert>
#include <thread>

int main() {
  tbb::concurrent_bounded_queue<int> jobs, receipts;
  jobs.set_capacity(1);
  std::atomic<int> total{0};
  std::jthread worker([&] {
    for (int job; jobs.pop(job), job != 0;) {
#ifdef FIXED
      total += job, receipts.push(job);
#else
      receipts.push(job), total += job;
#endif
    }
  });
  for (const int job : {1, 2, 3, 0}) jobs.push(job);
  for (int i = 0, receipt; i < 3; ++i) receipts.pop(receipt);
  assert(total == 6);  // shown
}
