#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace linpoint::detail {

/// Numbers keys from 0, in the order in which they first come. Keys are made from addresses, which
/// differ between processes, but their numbers do not. So a search that uses only the numbers does
/// the same in every process.
class NumberMap {
 public:
  std::uint32_t size() const { return size_; }
  /// In constant time.
  void clear() {
    size_ = 0;
    ++age_;
  }

  /// A new key gets the number `size()`.
  std::uint32_t number_of(std::uint64_t key) {
    Slot* slot = &slot_of(key);
    if (slot->age == age_) return slot->number;
    if (2 * size_ >= slots_.size()) {
      grow();
      slot = &slot_of(key);
    }
    *slot = {key, age_, size_};
    return size_++;
  }

 private:
  struct Slot {
    std::uint64_t key = 0;
    std::uint32_t age = 0;  // The slot is empty unless this equals `age_`.
    std::uint32_t number = 0;
  };

  Slot& slot_of(std::uint64_t key) {
    for (std::uint64_t i = key * 0x9e3779b97f4a7c15 >> 32;; ++i) {
      Slot& slot = slots_[i & (slots_.size() - 1)];
      if (slot.age != age_ || slot.key == key) return slot;
    }
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.age == age_) slot_of(slot.key) = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::uint32_t age_ = 1;
  std::uint32_t size_ = 0;
};

/// A value for each key of a `NumberMap`. A reference to a value is valid until the next key is
/// added.
template <class T>
class NumberedValues {
 public:
  std::uint32_t size() const { return numbers_.size(); }
  void clear() { numbers_.clear(); }

  std::uint32_t number_of(std::uint64_t key) {
    const std::uint32_t next = numbers_.size();
    const std::uint32_t number = numbers_.number_of(key);
    if (number == values_.size()) {
      values_.emplace_back();
    } else if (number == next) {
      values_[number] = {};
    }
    return number;
  }
  T& of_key(std::uint64_t key) { return values_[number_of(key)]; }
  T& operator[](std::uint32_t number) { return values_[number]; }
  const T& operator[](std::uint32_t number) const { return values_[number]; }

 private:
  NumberMap numbers_;
  std::vector<T> values_;
};

}  // namespace linpoint::detail
