// oneTBB 2021.8, as Debian 12 packages it. One subject shows a bug:
//
// explore weak/tbb-concurrent_queue --scenario 'enqueue(1) | enqueue(2..9)' --seed 1 --time 1m
//   FAIL the subject was killed by SIGSEGV ... (crash, by weak memory), needs c++
//   With other calls, it loses a value.
#include <oneapi/tbb/concurrent_hash_map.h>
#include <oneapi/tbb/concurrent_queue.h>

#include <linpoint/linpoint.hpp>

namespace {

using Queue = tbb::concurrent_queue<int>;
using Map = tbb::concurrent_hash_map<int, int>;

auto queue(std::string_view name) {
  return linpoint::queue<Queue>(name).enqueue(&Queue::push).dequeue(&Queue::try_pop);
}

const linpoint::Subject subjects[] = {
    // The queue loses a value or crashes under the C++ memory model. It is also falsely empty,
    // which is excused here so that the loss shows. Its interleavings are still tested.
    queue("weak/tbb-concurrent_queue").spurious_empty(),
    queue("tbb/concurrent_queue").memory("sc"),
    linpoint::set<Map, int>("tbb/concurrent_hash_map")
        .add([](Map& map, int key) {
          return map.insert({key, key});
        })
        .remove([](Map& map, int key) { return map.erase(key); })
        .contains([](Map& map, int key) { return map.count(key); }),
};

}  // namespace
