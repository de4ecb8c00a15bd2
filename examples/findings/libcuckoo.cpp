// libcuckoo (github.com/efficient/libcuckoo), commit 0b0ffe0. Debian 12's 0.3.1 has the first and
// the third bug too. A bug of 0.3.1 alone is in ../real_libraries/libcuckoo.cpp. Each of these bugs
// corrupts the table, so the kind of failure varies with the seed.
//
// explore bug/libcuckoo-unlock --scenario 'insert(1, 0) get(1) | insert(2, 1)' --seed 1 --time 1m
//   FAIL ... bucket#1 was used after it was freed (use-after-free), needs sc
//   A thread releases its last lock, and then looks for more arrays of locks to release. By then
//   another thread's resize has appended an array, and holds it.
//
// explore bug/libcuckoo-resize-counter --scenario 'insert(1, 1); remove(1) | put(2, 0)'
//     --seed 1 --time 1m
//   FAIL ... key 1 was inserted, then went missing (lost), needs sc
//   A call reads the hashpower before the resize counter. A resize between the two reads goes
//   unnoticed, and the call looks in the wrong buckets.
//
// explore bug/libcuckoo-lock-list --scenario 'insert(1, 0); insert(2, 1) | get(1)'
//     --seed 1 --time 1m
//   FAIL ... the subject was killed by SIGSEGV ... (crash, by weak memory), needs c++
//   The arrays of locks are in a plain list, which is read with no lock while a resize appends to
//   it. A reader can reach the new array before its contents are visible.

#include <libcuckoo/cuckoohash_map.hh>

#include <memory>
#include <optional>

#include <linpoint/linpoint.hpp>

namespace {

/// With one slot in each bucket, and one bucket at first, a second key makes the table grow.
using Map = libcuckoo::cuckoohash_map<int, int, std::hash<int>, std::equal_to<int>,
                                      std::allocator<std::pair<const int, int>>, 1>;

auto small_map(std::string_view name) {
  return linpoint::kv<Map>(name).keys(4).factory([] {
    auto map = std::make_unique<Map>(1);
    map->minimum_load_factor(0);  // Or an insert throws if others empty the table meanwhile.
    return map;
  });
}

auto plain_calls(std::string_view name) {
  return small_map(name)
      .get([](Map& map, int key, int& out) { return map.find(key, out); })
      .put([](Map& map, int key, int value) { map.insert_or_assign(key, value); })
      .insert([](Map& map, int key, int value) { return map.insert(key, value); })
      .remove([](Map& map, int key) { return map.erase(key); });
}

/// Each call locks the whole table. Such calls do not check the resize counter, so its bug cannot
/// hide the other two.
auto locked_calls(std::string_view name) {
  return small_map(name)
      .get([](Map& map, int key) -> std::optional<int> {
        auto table = map.lock_table();
        auto found = table.find(key);
        if (found == table.end()) return std::nullopt;
        return found->second;
      })
      .insert(
          [](Map& map, int key, int value) { return map.lock_table().insert(key, value).second; });
}

// The first two try only interleavings, which keeps the third bug out of their way.
const linpoint::Subject subjects[] = {
    locked_calls("bug/libcuckoo-unlock").memory("sc"),
    plain_calls("bug/libcuckoo-resize-counter").memory("sc"),
    locked_calls("bug/libcuckoo-lock-list"),
};

}  // namespace
