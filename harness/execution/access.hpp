#pragma once

#include <cstddef>
#include <cstdint>

namespace linpoint::detail {

/// One thing that a subject does to shared memory. All of them pass through `Scheduler::access`.
struct Access {
  enum Kind : std::uint8_t {
    // Switch points.
    read,
    write,
    load,
    store,
    update,  // An atomic exchange or arithmetic.
    cas,
    fence,
    lock,
    unlock,
    wait,
    notify,
    yield,
    // Only in traces.
    failed_cas,
    failed_lock,
    blocked,
    allocate,
    free,
  };

  const volatile void* address;
  std::size_t size;
  Kind kind;
  int order;  // A std::memory_order. Every access is run as sequentially consistent.
  const void* pc;

  std::uintptr_t at() const { return reinterpret_cast<std::uintptr_t>(address); }
};

}  // namespace linpoint::detail
