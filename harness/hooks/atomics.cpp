// ThreadSanitizer's interface for atomic accesses, and the library calls that compilers
// use for wide atomics: GCC calls __tsan_atomic128_*, Clang calls __atomic_*.
#include <algorithm>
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

[[gnu::always_inline]] inline void overwrite(void* target, const void* value, std::size_t size) {
  if (std::memcmp(target, value, size) == 0) return;
  std::memcpy(target, value, size);
  Scheduler::active->changed();
}

[[gnu::always_inline]] inline bool scheduled_cas(void* target, void* expected, const void* desired,
                                                 std::size_t size) {
  if (!Scheduler::active->cas_outcome(std::memcmp(target, expected, size) == 0)) {
    std::memcpy(expected, target, size);
    return false;
  }
  overwrite(target, desired, size);
  return true;
}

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
T load(T* source, int order, const void* pc) {
  return announce({source, sizeof(T), Access::load, order, pc}) ? *source : real_load(source);
}

template <class T, class Next>
T update(T* target, Access::Kind kind, int order, const void* pc, Next next) {
  if (announce({target, sizeof(T), kind, order, pc})) {
    const T old = *target;
    const auto value = static_cast<T>(next(old));
    overwrite(target, &value, sizeof(T));
    return old;
  }
  T old = real_load(target);
  while (!real_cas(target, &old, static_cast<T>(next(old)))) {
  }
  return old;
}

template <class T>
bool cas(T* target, T* expected, T desired, int order, const void* pc) {
  if (!announce({target, sizeof(T), Access::cas, order, pc}))
    return real_cas(target, expected, desired);
  return scheduled_cas(target, expected, &desired, sizeof(T));
}

/// Clang's form, which tells failure only by returning another value. So a CAS that is made to fail
/// returns one that the location had in between.
template <class T>
T cas_for_value(T* target, T expected, T desired, int order, const void* pc) {
  T found = expected;
  if (!cas(target, &found, desired, order, pc) && found == expected) {
    std::memcpy(&found, Scheduler::active->spoiled_with(), sizeof found);
  }
  return found;
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#define LINPOINT_UPDATE(T, name, kind, next)                     \
  LINPOINT_HOOK(T, name, T* p, T v, int order) {                 \
    return update(p, Access::kind, order, LINPOINT_CALLER,       \
                  [v]([[maybe_unused]] T old) { return next; }); \
  }

#define LINPOINT_ATOMICS(T, prefix, suffix)                      \
  LINPOINT_HOOK(T, prefix##load##suffix, T* p, int order) {      \
    return load(p, order, LINPOINT_CALLER);                      \
  }                                                              \
  LINPOINT_UPDATE(T, prefix##store##suffix, store, v)            \
  LINPOINT_UPDATE(T, prefix##exchange##suffix, update, v)        \
  LINPOINT_UPDATE(T, prefix##fetch_add##suffix, update, old + v) \
  LINPOINT_UPDATE(T, prefix##fetch_sub##suffix, update, old - v) \
  LINPOINT_UPDATE(T, prefix##fetch_and##suffix, update, old& v)  \
  LINPOINT_UPDATE(T, prefix##fetch_or##suffix, update, old | v)  \
  LINPOINT_UPDATE(T, prefix##fetch_xor##suffix, update, old ^ v) \
  LINPOINT_UPDATE(T, prefix##fetch_nand##suffix, update, ~(old & v))

#define LINPOINT_CAS(T, result, name)                                   \
  LINPOINT_HOOK(result, name, T* p, T* expected, T v, int order, int) { \
    return cas(p, expected, v, order, LINPOINT_CALLER);                 \
  }

#define LINPOINT_WIDTH(bits, bytes)                                                                \
  LINPOINT_ATOMICS(U##bits, __tsan_atomic##bits##_, )                                              \
  LINPOINT_CAS(U##bits, int, __tsan_atomic##bits##_compare_exchange_strong)                        \
  LINPOINT_CAS(U##bits, int, __tsan_atomic##bits##_compare_exchange_weak)                          \
  LINPOINT_HOOK(U##bits, __tsan_atomic##bits##_compare_exchange_val, U##bits* p, U##bits expected, \
                U##bits v, int order, int) {                                                       \
    return cas_for_value(p, expected, v, order, LINPOINT_CALLER);                                  \
  }                                                                                                \
  LINPOINT_ATOMICS(U##bits, __atomic_, _##bytes)                                                   \
  LINPOINT_CAS(U##bits, bool, __atomic_compare_exchange_##bytes)
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_WIDTH(8, 1)
LINPOINT_WIDTH(16, 2)
LINPOINT_WIDTH(32, 4)
LINPOINT_WIDTH(64, 8)
LINPOINT_WIDTH(128, 16)

LINPOINT_HOOK(void, __atomic_load, std::size_t size, void* p, void* out, int order) {
  if (!announce({p, size, Access::load, order, LINPOINT_CALLER}))
    return any_load(size, p, out, kSeqCst);
  std::memcpy(out, p, size);
}

LINPOINT_HOOK(void, __atomic_store, std::size_t size, void* p, void* value, int order) {
  if (!announce({p, size, Access::store, order, LINPOINT_CALLER}))
    return any_store(size, p, value, kSeqCst);
  overwrite(p, value, size);
}

LINPOINT_HOOK(void, __atomic_exchange, std::size_t size, void* p, void* value, void* out,
              int order) {
  if (!announce({p, size, Access::update, order, LINPOINT_CALLER}))
    return any_exchange(size, p, value, out, kSeqCst);
  if (std::memcmp(p, value, size) != 0) Scheduler::active->changed();
  std::memmove(out, value, size);
  std::swap_ranges(static_cast<char*>(p), static_cast<char*>(p) + size, static_cast<char*>(out));
}

LINPOINT_HOOK(bool, __atomic_compare_exchange, std::size_t size, void* p, void* expected,
              void* desired, int order, int) {
  if (!announce({p, size, Access::cas, order, LINPOINT_CALLER}))
    return any_cas(size, p, expected, desired, kSeqCst, kSeqCst);
  return scheduled_cas(p, expected, desired, size);
}

LINPOINT_HOOK(void, __tsan_atomic_thread_fence, int order) {
  // Under stress every atomic operation above is a full fence already.
  announce({nullptr, 0, Access::fence, order, LINPOINT_CALLER});
}

}  // namespace linpoint::detail
