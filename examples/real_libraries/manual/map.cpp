#include <libcuckoo/cuckoohash_map.hh>
#include <linpoint/linpoint.hpp>

using Map = libcuckoo::cuckoohash_map<int, int>;
const linpoint::Subject subject = linpoint::kv<Map>("libcuckoo/map").construct(1U).keys(5)
    .memory("sc")
    .get([](Map& m, int key, int& out) { return m.find(key, out); })
    .put([](Map& m, int key, int value) { m.insert_or_assign(key, value); })
    .insert([](Map& m, int key, int value) { return m.insert(key, value); })
    .remove([](Map& m, int key) { return m.erase(key); })
    .unchecked("size", &Map::size);
