// ThreadSanitizer's interface for atomic accesses, and the library calls that compilers
// use for wide atomics: GCC calls __tsan_atomic128_*, Clang calls __atomic_*.
#include <alloca.h>

#include <cstring>

#include "harness/hooks/hook.hpp"

// libatomic's functions for any size, which compilers do not let us name.
extern "C" {
void any_load(std::size_t, void*, void*, int) asm("__atomic_load");
void any_store(std::size_t, void*, void*, int) asm("__atomic_store");
void any_exchange(std::size_t, void*, void*, void*, int) asm("__atomic_exchange");
bool any_cas(std::size_t, void*, void*, void*, int, int) asm("__atomic_compare_exchange");
}

namespace linpoint::detail {
namespace {

using U8 = std::uint8_t;
using U16 = std::uint16_t;
using U32 = std::uint32_t;
using U64 = std::uint64_t;
__extension__ using U128 = unsigned __int128;

constexpr int kSeqCst = __ATOMIC_SEQ_CST;

[[gnu::always_inline]] inline Accesses accesses() { return Accesses(*running().run); }

template <class T>
bool real_cas(T* target, T* expected, T desired) {
  if constexpr (sizeof(T) > sizeof(U64)) {
    return any_cas(sizeof(T), target, expected, &desired, kSeqCst, kSeqCst);
  } else {
    return __atomic_compare_exchange_n(target, expected, desired, false, kSeqCst, kSeqCst);
  }
}

template <class T>
T real_load(T* source) {
  T value{};
  if constexpr (sizeof(T) > sizeof(U64)) {
    any_load(sizeof(T), source, &value, kSeqCst);
  } else {
    value = __atomic_load_n(source, kSeqCst);
  }
  return value;
}

template <class T>
[[gnu::noinline]] T load_in_full(T* source, int order, const void* pc) {
  if (!exploring()) {
    maybe_delay();
    return real_load(source);
  }
  T value{};
  accesses().load({source, sizeof(T), Access::load, pc, order_of(order)}, &value);
  return value;
}

template <class T>
[[gnu::always_inline]] inline T load(T* source, int order, const void* pc) {
  if (!exploring() || !running().run->submit_alone(source)) return load_in_full(source, order, pc);
  T value{};
  std::memcpy(&value, source, sizeof value);
  return value;
}

template <class T, class Next>
T real_update(T* target, Next next) {
  maybe_delay();
  T old = real_load(target);
  while (!real_cas(target, &old, static_cast<T>(next(old)))) {
  }
  return old;
}

template <class T>
void store(T* target, T value, int order, const void* pc) {
  if (!exploring()) return static_cast<void>(real_update(target, [&](T) { return value; }));
  accesses().store({target, sizeof(T), Access::store, pc, order_of(order)}, &value);
}

template <class T, class Next>
T update(T* target, T operand, int order, const void* pc, Next next) {
  if (!exploring()) return real_update(target, next);
  T old{};
  T value{};
  accesses().update({.address = target,
                     .size = sizeof(T),
                     .kind = Access::update,
                     .pc = pc,
                     .order = order_of(order),
                     .operand = &operand},
                    [&](const void* found) {
                      std::memcpy(&old, found, sizeof old);
                      value = static_cast<T>(next(old));
                      return &value;
                    });
  return old;
}

template <class T>
bool cas(T* target, T* expected, T desired, int order, int failure_order, bool weak,
         const void* pc) {
  if (!exploring()) {
    maybe_delay();
    return real_cas(target, expected, desired);
  }
  return accesses().compare_exchange({.address = target,
                                      .size = sizeof(T),
                                      .kind = Access::cas,
                                      .pc = pc,
                                      .order = order_of(order),
                                      .failure_order = order_of(failure_order),
                                      .weak = weak,
                                      .operand = &desired,
                                      .expected = expected},
                                     expected, &desired);
}

/// Clang's form, which does not say whether it is weak, and tells failure only by returning another
/// value. So a CAS that is made to fail returns one that the location had in between.
template <class T>
T cas_for_value(T* target, T expected, T desired, int order, int failure_order, const void* pc) {
  T found = expected;
  if (!cas(target, &found, desired, order, failure_order, false, pc) && found == expected) {
    std::memcpy(&found, running().run->instruments->forced_failure.found.data(), sizeof found);
  }
  return found;
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#define LINPOINT_UPDATE(T, name, next)                                                         \
  LINPOINT_HOOK(T, name, T* p, T v, int order) {                                               \
    return update(p, v, order, LINPOINT_CALLER, [v]([[maybe_unused]] T old) { return next; }); \
  }

#define LINPOINT_ATOMICS(T, prefix, suffix)                          \
  LINPOINT_HOOK(T, prefix##load##suffix, T* p, int order) {          \
    return load(p, order, LINPOINT_CALLER);                          \
  }                                                                  \
  LINPOINT_HOOK(void, prefix##store##suffix, T* p, T v, int order) { \
    store(p, v, order, LINPOINT_CALLER);                             \
  }                                                                  \
  LINPOINT_UPDATE(T, prefix##exchange##suffix, v)                    \
  LINPOINT_UPDATE(T, prefix##fetch_add##suffix, old + v)             \
  LINPOINT_UPDATE(T, prefix##fetch_sub##suffix, old - v)             \
  LINPOINT_UPDATE(T, prefix##fetch_and##suffix, old& v)              \
  LINPOINT_UPDATE(T, prefix##fetch_or##suffix, old | v)              \
  LINPOINT_UPDATE(T, prefix##fetch_xor##suffix, old ^ v)             \
  LINPOINT_UPDATE(T, prefix##fetch_nand##suffix, ~(old & v))

#define LINPOINT_CAS(T, result, name, weak)                                           \
  LINPOINT_HOOK(result, name, T* p, T* expected, T v, int order, int failure_order) { \
    return cas(p, expected, v, order, failure_order, weak, LINPOINT_CALLER);          \
  }

#define LINPOINT_WIDTH(bits, bytes)                                                                \
  LINPOINT_ATOMICS(U##bits, __tsan_atomic##bits##_, )                                              \
  LINPOINT_CAS(U##bits, int, __tsan_atomic##bits##_compare_exchange_strong, false)                 \
  LINPOINT_CAS(U##bits, int, __tsan_atomic##bits##_compare_exchange_weak, true)                    \
  LINPOINT_HOOK(U##bits, __tsan_atomic##bits##_compare_exchange_val, U##bits* p, U##bits expected, \
                U##bits v, int order, int failure_order) {                                         \
    return cas_for_value(p, expected, v, order, failure_order, LINPOINT_CALLER);                   \
  }                                                                                                \
  LINPOINT_ATOMICS(U##bits, __atomic_, _##bytes)                                                   \
  LINPOINT_CAS(U##bits, bool, __atomic_compare_exchange_##bytes, false)
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_WIDTH(8, 1)
LINPOINT_WIDTH(16, 2)
LINPOINT_WIDTH(32, 4)
LINPOINT_WIDTH(64, 8)
LINPOINT_WIDTH(128, 16)

LINPOINT_HOOK(void, __atomic_load, std::size_t size, void* p, void* out, int order) {
  if (!exploring()) {
    maybe_delay();
    return any_load(size, p, out, kSeqCst);
  }
  accesses().load({p, size, Access::load, LINPOINT_CALLER, order_of(order)}, out);
}

LINPOINT_HOOK(void, __atomic_store, std::size_t size, void* p, void* value, int order) {
  if (!exploring()) {
    maybe_delay();
    return any_store(size, p, value, kSeqCst);
  }
  accesses().store({p, size, Access::store, LINPOINT_CALLER, order_of(order)}, value);
}

LINPOINT_HOOK(void, __atomic_exchange, std::size_t size, void* p, void* value, void* out,
              int order) {
  if (!exploring()) {
    maybe_delay();
    return any_exchange(size, p, value, out, kSeqCst);
  }
  // `value` and `out` may be the same. The copy is on the stack, which a run may abandon.
  void* const copy = std::memcpy(alloca(size), value, size);
  accesses().update({p, size, Access::update, LINPOINT_CALLER, order_of(order)},
                    [&](const void* found) {
                      std::memcpy(out, found, size);
                      return copy;
                    });
}

LINPOINT_HOOK(bool, __atomic_compare_exchange, std::size_t size, void* p, void* expected,
              void* desired, int order, int failure_order) {
  if (!exploring()) {
    maybe_delay();
    return any_cas(size, p, expected, desired, kSeqCst, kSeqCst);
  }
  return accesses().compare_exchange(
      {p, size, Access::cas, LINPOINT_CALLER, order_of(order), order_of(failure_order)}, expected,
      desired);
}

LINPOINT_HOOK(void, __tsan_atomic_thread_fence, int order) {
  // Under stress every atomic operation above is a full fence already.
  if (!exploring()) return maybe_delay();
  accesses().fence({nullptr, 0, Access::fence, LINPOINT_CALLER, order_of(order)});
}

// ---- The counts of a std::shared_ptr, where libc++ changes them in prebuilt code ----

/// Each count is one less than the number of owners. The strong owners together are a weak one.
struct SharedCounts {
  void (**methods)(SharedCounts*);
  std::int64_t strong;
  std::int64_t weak;
};

LINPOINT_HOOK(void, _ZNSt3__119__shared_weak_count14__release_weakEv, SharedCounts* counts) {
  constexpr std::size_t kFreesTheBlock = 4;  // Among the virtual methods.
  if (update<std::int64_t>(&counts->weak, 1, __ATOMIC_ACQ_REL, LINPOINT_CALLER,
                           [](std::int64_t old) { return old - 1; }) == 0)
    counts->methods[kFreesTheBlock](counts);
}

LINPOINT_HOOK(SharedCounts*, _ZNSt3__119__shared_weak_count4lockEv, SharedCounts* counts) {
  const std::int64_t before =
      update<std::int64_t>(&counts->strong, 1, kSeqCst, LINPOINT_CALLER,
                           [](std::int64_t old) { return old < 0 ? old : old + 1; });
  return before < 0 ? nullptr : counts;
}

}  // namespace linpoint::detail
