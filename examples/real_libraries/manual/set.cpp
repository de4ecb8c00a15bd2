#include <oneapi/tbb/concurrent_hash_map.h>
#include <linpoint/linpoint.hpp>

using Table = tbb::concurrent_hash_map<int, int>;
const linpoint::Subject subject = linpoint::set<Table, int>("tbb/keys")
    .add([](Table& t, int key) { return t.insert({key, 0}); })
    .remove([](Table& t, int key) { return t.erase(key); })
    .contains([](Table& t, int key) { return t.count(key); });
