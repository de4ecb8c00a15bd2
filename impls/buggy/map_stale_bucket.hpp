// buggy/map-stale-bucket: the striped hash map whose insert picks its bucket before it takes the
// lock. The table can grow in between.
//
//   Thread 1                           Thread 2
//   insert(3): bucket 1 of 2
//                                      inserts a third key, and grows the table to 4
//   locks, puts 3 in bucket 1
//   get(3) looks in bucket 3
//
// The key is lost until the table grows again. Everything but insert comes from map/striped.hpp,
// where every operation locks first.

#pragma once

#include <cstddef>
#include <mutex>
#include <utility>

#include "impls/map/striped.hpp"

namespace impls::buggy {

template <typename K, typename V>
class StaleBucketMap : private StripedMap<K, V> {
  using Base = StripedMap<K, V>;
  using Base::bucket_of;
  using Base::insert_into;
  using Base::lock_of;

 public:
  using Base::compare_and_set;
  using Base::get;
  using Base::remove;
  using Base::size;

  bool insert(const K& key, V value) {
    const std::size_t bucket = bucket_of(key);  // BUG: must come after the lock.
    std::unique_lock lock(lock_of(key));
    return insert_into(bucket, key, std::move(value), lock);
  }
};

}  // namespace impls::buggy
