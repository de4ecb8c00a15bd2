// register/cas-loop: swap, fetch_add and fetch_max, built from CAS alone. Each reads the value,
// computes the new one, and writes it only if the value is still the one it read. ABA is harmless
// here, because the new value depends on nothing but the old one.
//
// Linearization: read at its load; the others at their successful CAS.
// Progress: read is wait-free. The others are lock-free, since a CAS fails only when another
// succeeds.

#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <type_traits>

namespace impls {

// Every operation returns the value that it found.
template <std::integral T>
class CasLoopRegister {
 public:
  T read() const { return value_.load(); }

  T swap(T value) {
    return update([value](T /*old*/) { return value; });
  }

  // Wraps around on overflow, as std::atomic does.
  T fetch_add(T amount) {
    using Unsigned = std::make_unsigned_t<T>;
    return update([amount](T old) {
      return static_cast<T>(static_cast<Unsigned>(old) + static_cast<Unsigned>(amount));
    });
  }

  T fetch_max(T value) {
    return update([value](T old) { return std::max(old, value); });
  }

 private:
  T update(const auto& change) {
    T old = value_.load();
    while (!value_.compare_exchange_strong(old, change(old))) {
      // The failed CAS has put the current value in `old`.
    }
    return old;
  }

  std::atomic<T> value_{0};
};

}  // namespace impls
