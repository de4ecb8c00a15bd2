/* Comes before every source of a subject's instrumented twin, in C and C++. Not for direct use. */
#ifndef LINPOINT_TWIN_PRELUDE
#define LINPOINT_TWIN_PRELUDE

/* GCC expands these inline where the size is constant, with no instrumentation. The C++ library
 * uses them for strings and arrays. */
#if !defined(__clang__) && defined(__cplusplus)
extern "C" void* linpoint_builtin_memmove(void*, const void*, __SIZE_TYPE__) __attribute__((nothrow));
extern "C" void* linpoint_builtin_memset(void*, int, __SIZE_TYPE__) __attribute__((nothrow));
__attribute__((always_inline, artificial)) inline void* linpoint_move(void* to, const void* from, __SIZE_TYPE__ size) {
  /* A copy that fits a register becomes a load and a store, which are instrumented. */
  return __builtin_constant_p(size) && (size > 16 || (size & (size - 1)) != 0)
             ? linpoint_builtin_memmove(to, from, size) : __builtin_memmove(to, from, size);
}
__attribute__((always_inline, artificial)) inline void* linpoint_fill(void* to, int byte, __SIZE_TYPE__ size) {
  return __builtin_constant_p(size) ? linpoint_builtin_memset(to, byte, size) : __builtin_memset(to, byte, size);
}
#define __builtin_memcpy(...) linpoint_move(__VA_ARGS__)
#define __builtin_memmove(...) linpoint_move(__VA_ARGS__)
#define __builtin_memset(...) linpoint_fill(__VA_ARGS__)
#endif

/* Clang does not instrument these two, so they become CAS loops, which it does. */
#if defined(__clang__) && !defined(__ASSEMBLER__)
#define LINPOINT_FETCH_BEST(better, pointer, value, order)                                       \
  __extension__({                                                                                \
    __typeof__(&*(pointer)) linpoint_at = (pointer);                                             \
    __typeof__(__atomic_load_n(linpoint_at, 0)) linpoint_new = (value),                          \
                                                linpoint_old = __atomic_load_n(linpoint_at, 0);  \
    while (!__atomic_compare_exchange_n(                                                         \
        linpoint_at, &linpoint_old, linpoint_new better linpoint_old ? linpoint_new : linpoint_old, \
        0, (order), 0)) {                                                                        \
    }                                                                                            \
    linpoint_old;                                                                                \
  })
#define __atomic_fetch_max(pointer, value, order) LINPOINT_FETCH_BEST(>, pointer, value, order)
#define __atomic_fetch_min(pointer, value, order) LINPOINT_FETCH_BEST(<, pointer, value, order)
#endif

/* A source may hold all of doctest. Its checks must reach the plain copy, which is running the
 * tests, so this leaves the twin's out. */
#define DOCTEST_LIBRARY_IMPLEMENTATION

/* Libraries that find ThreadSanitizer compile stronger memory orders, which would hide their bugs.
 * A macro's argument is expanded before the built-in sees it, so the question becomes another. */
#if defined(__clang__)
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wbuiltin-macro-redefined"
#define thread_sanitizer linpoint_no_sanitizer
#define __has_feature(feature) __has_extension(feature)
#pragma clang diagnostic pop
#endif

#endif
