// moodycamel's ConcurrentQueue (github.com/cameron314/concurrentqueue), commit 1e2def4. The header
// is included as Debian installs it, under the name of its repository. Debian 12's 1.0.3 fails too.
//
// explore bug/concurrentqueue-failed-batch --seed 1 --time 1m
//   FAIL ... the program failed the assertion out == value ... (assertion), needs sc
//   A try_enqueue_bulk that fails keeps its new blocks, but takes them off the count of used index
//   slots. The index then wraps over live entries when it should grow. One thread is enough.

#undef NDEBUG
#include <concurrentqueue/concurrentqueue.h>

#include <cassert>
#include <numeric>
#include <vector>

#include <linpoint/linpoint.hpp>

namespace {

void enqueue_after_a_failed_batch() {
  moodycamel::ConcurrentQueue<int> queue(1024);  // The default, except in older versions.
  const moodycamel::ProducerToken token(queue);
  std::vector<int> values(2000);
  std::iota(values.begin(), values.end(), 0);

  assert(!queue.try_enqueue_bulk(token, values.begin(), values.size()));  // They do not fit.
  for (const int value : values) assert(queue.enqueue(token, value));
  for (const int value : values) {
    int out = -1;
    assert(queue.try_dequeue(out));
    assert(out == value);
  }
}

const linpoint::Subject subject =
    linpoint::program("bug/concurrentqueue-failed-batch", enqueue_after_a_failed_batch);

}  // namespace
