// map/striped: a hash table of chains with a fixed number of locks, each for a stripe of the
// buckets. It doubles when it has more keys than buckets: at the third key, the fifth, the ninth.
//
// Invariant: the number of buckets is a multiple of the number of locks, so a key keeps its lock
// when the table grows. Growing takes every lock, so whoever holds one sees a table that stays put.
//
// Linearization: an operation that adds or removes a key, when it changes size_; size, when it
// reads size_; the others, at any point while they hold their lock. Progress: size is wait-free,
// and the others block.

#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

namespace impls {

template <typename K, typename V>
class StripedMap {
 public:
  std::optional<V> get(const K& key) {
    std::lock_guard lock(lock_of(key));
    const V* value = find(bucket_of(key), key);
    return value != nullptr ? std::optional(*value) : std::nullopt;
  }

  // Does nothing if the key is there.
  bool insert(const K& key, V value) {
    std::unique_lock lock(lock_of(key));
    return insert_into(bucket_of(key), key, std::move(value), lock);
  }

  bool remove(const K& key) {
    std::lock_guard lock(lock_of(key));
    const auto has_key = [&](const Entry& entry) { return entry.first == key; };
    if (std::erase_if(buckets_[bucket_of(key)], has_key) == 0) return false;
    size_.fetch_sub(1);
    return true;
  }

  bool compare_and_set(const K& key, const V& expected, V desired) {
    std::lock_guard lock(lock_of(key));
    V* value = find(bucket_of(key), key);
    if (value == nullptr || *value != expected) return false;
    *value = std::move(desired);
    return true;
  }

  std::size_t size() const { return size_.load(); }

 protected:
  std::mutex& lock_of(const K& key) { return locks_[std::hash<K>()(key) % kStripes]; }
  // Good for as long as the caller holds a lock.
  std::size_t bucket_of(const K& key) const { return std::hash<K>()(key) % width_.load(); }

  bool insert_into(std::size_t bucket, const K& key, V value, std::unique_lock<std::mutex>& lock) {
    if (find(bucket, key) != nullptr) return false;
    buckets_[bucket].emplace_back(key, std::move(value));
    const bool crowded = size_.fetch_add(1) >= buckets_.size();
    lock.unlock();  // grow() takes the locks in their order.
    if (crowded) grow();
    return true;
  }

 private:
  using Entry = std::pair<K, V>;
  static constexpr std::size_t kStripes = 2;

  V* find(std::size_t bucket, const K& key) {
    const auto entry = std::ranges::find(buckets_[bucket], key, &Entry::first);
    return entry != buckets_[bucket].end() ? &entry->second : nullptr;
  }

  void grow() {
    std::array<std::unique_lock<std::mutex>, kStripes> held;
    for (std::size_t i = 0; i < kStripes; ++i) held[i] = std::unique_lock(locks_[i]);
    if (size_.load() <= buckets_.size()) return;  // Another thread was first.
    auto old = std::exchange(buckets_, std::vector<std::vector<Entry>>(2 * buckets_.size()));
    width_.store(buckets_.size());
    for (std::vector<Entry>& chain : old) {
      for (Entry& entry : chain) buckets_[bucket_of(entry.first)].push_back(std::move(entry));
    }
  }

  std::array<std::mutex, kStripes> locks_;
  std::vector<std::vector<Entry>> buckets_{kStripes};
  std::atomic<std::size_t> width_{kStripes};  // The number of buckets.
  std::atomic<std::size_t> size_{0};
};

}  // namespace impls
