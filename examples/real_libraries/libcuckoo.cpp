// libcuckoo 0.3.1, as Debian 12 packages it. One subject shows a bug. It corrupts the table, so the
// kind of failure varies with the seed.
//
// explore bug/libcuckoo-growth --scenario 'put(3, 1); insert(1, 0) | insert(1, 3)'
//     --seed 1 --time 1m
//   FAIL ... failed the assertion ... (crash), needs sc
#include <libcuckoo/cuckoohash_map.hh>

#include <memory>

#include <linpoint/linpoint.hpp>

namespace {

/// With one slot in each bucket, a few keys are enough to displace each other or to grow the table.
template <class Hash>
auto map(std::string_view name, std::size_t buckets) {
  using Map = libcuckoo::cuckoohash_map<int, int, Hash, std::equal_to<int>,
                                        std::allocator<std::pair<const int, int>>, 1>;
  return linpoint::kv<Map>(name)
      .factory([buckets] {
        auto map = std::make_unique<Map>(buckets);
        map->minimum_load_factor(0);  // Or an insert throws if others empty the table meanwhile.
        return map;
      })
      .keys(4)
      .memory("sc")  // It reads its list of locks with no ordering, while a resize adds to it.
      .get([](Map& map, int key, int& out) { return map.find(key, out); })
      .put([](Map& map, int key, int value) { map.insert_or_assign(key, value); })
      .insert([](Map& map, int key, int value) { return map.insert(key, value); })
      .remove([](Map& map, int key) { return map.erase(key); });
}

/// The keys 1 to 4 collide in four buckets, but never in eight, so the table grows at most once.
struct Crowded {
  std::size_t operator()(int key) const { return std::size_t{1} << (key - 1); }
};

const linpoint::Subject subjects[] = {
    // While the table grows a second time, an old lock can pass for a current one.
    map<std::hash<int>>("bug/libcuckoo-growth", 1),
    map<Crowded>("libcuckoo/cuckoohash_map", 4),
};

}  // namespace
