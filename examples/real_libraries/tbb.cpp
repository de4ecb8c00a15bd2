#include <oneapi/tbb/concurrent_hash_map.h>
#include <oneapi/tbb/concurrent_queue.h>

#include <linpoint/linpoint.hpp>

namespace {

using Queue = tbb::concurrent_queue<int>;
using Map = tbb::concurrent_hash_map<int, int>;

const linpoint::Subject subjects[] = {
    linpoint::queue<Queue>("tbb/concurrent_queue").enqueue(&Queue::push).dequeue(&Queue::try_pop),
    linpoint::set<Map, int>("tbb/concurrent_hash_map")
        .add([](Map& map, int key) {
          return map.insert({key, key});
        })
        .remove([](Map& map, int key) { return map.erase(key); })
        .contains([](Map& map, int key) { return map.count(key); }),
};

}  // namespace
