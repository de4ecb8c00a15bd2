#pragma once

#include <cstddef>
#include <cstdint>

namespace linpoint::detail {

/// A `std::memory_order`, with the same numbers.
enum class Order : std::uint8_t { relaxed, consume, acquire, release, acq_rel, seq_cst };

/// From the number that a compiler passes, whose upper bits are hints such as lock elision.
inline Order order_of(int number) {
  return (number & 0xff) > __ATOMIC_SEQ_CST ? Order::seq_cst : static_cast<Order>(number & 0xff);
}

inline bool acquires(Order order) { return order != Order::relaxed && order != Order::release; }
inline bool releases(Order order) { return order >= Order::release; }

/// One thing that a thread of the subject does and that another thread could notice. Hooks submit
/// these to the execution. The field's word would be "operation", but here that is a whole call.
struct Access {
  /// Saved fingerprints hold these numbers, so a new kind goes at the end.
  enum Kind : std::uint8_t {
    read,   // Plain.
    write,  // Plain.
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
    failed_cas,
    failed_lock,
    blocked,
    allocate,
    free,
    assembly,  // A locked instruction or a fence in inline assembly. Its address is unknown.
    spawn,
    join,
    spurious_wake,
    early_timeout,
    spurious_cas,  // A weak CAS that failed for no reason.
    sleep,         // For a time.
    input,         // A call that reads from a descriptor, or asks whether it could.
    output,
    blocked_on_descriptor,
    held_back,
    file_system,  // A call that looks up, makes or removes a file by its name.
  };

  const volatile void* address;
  std::size_t size;
  Kind kind;
  const void* pc;  // The return address into the subject.
  Order order = Order::seq_cst;
  Order failure_order = Order::seq_cst;  // Of a CAS.
  bool weak = false;                     // A CAS that may fail for no reason.
  bool is_volatile = false;              // Of a plain access.
  bool is_suppressed = false;            // The user knows of its races.
  /// A library call announces this access before it makes it, and may reach other hooks in between.
  bool is_by_library = false;
  /// For a lock: it is a plain mutex, and so not shared, recursive, error-checking or robust, and
  /// this thread waits for it with no timeout.
  bool is_simple_lock = false;
  const void* operand = nullptr;   // Of an update or a CAS, if known. It has the access's size.
  const void* expected = nullptr;  // Of a CAS.

  std::uintptr_t at() const { return reinterpret_cast<std::uintptr_t>(address); }
  void* data() const { return const_cast<void*>(address); }
};

}  // namespace linpoint::detail
