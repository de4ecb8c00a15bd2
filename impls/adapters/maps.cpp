#include <linpoint/subject.hpp>

#include "impls/buggy/map_stale_bucket.hpp"
#include "impls/map/striped.hpp"

namespace impls {
namespace {

template <class Map>
auto map(std::string_view name) {
  // Lambdas, because a pointer to a member of a private base cannot be called from outside.
  return linpoint::kv<Map>(name)
      .get([](Map& m, int key) { return m.get(key); })
      .insert([](Map& m, int key, int value) { return m.insert(key, value); })
      .remove([](Map& m, int key) { return m.remove(key); })
      .cas([](Map& m, int key, int from, int to) { return m.compare_and_set(key, from, to); })
      .size([](Map& m) { return m.size(); });
}

const linpoint::Subject kMapSubjects[] = {
    map<StripedMap<int, int>>("map/striped"),

    map<buggy::StaleBucketMap<int, int>>("buggy/map-stale-bucket")
        .fault("picks a bucket before it locks, while the table may grow"),
};

}  // namespace
}  // namespace impls
