/* Comes before every source of a subject's instrumented twin, in C and C++. Not for direct use.
 *
 * Compilers do not instrument inline assembly. So these assembler macros take the place of the
 * `lock` prefix, of `xchg`, of the fences and of `pause`. Each calls a hook, which can switch
 * threads, and then does what it stands for. Those for `rdtsc` and `rdtscp` let a hook replace the
 * result. The twin is built without a red zone, which such a call would overwrite. */
#ifndef LINPOINT_TWIN_PRELUDE
#define LINPOINT_TWIN_PRELUDE

#if defined(__x86_64__) && !defined(__ASSEMBLER__)
__asm__(
    ".macro linpoint_prefix name\n"
    "  .macro \\name instruction:vararg\n"
    "    call linpoint_assembly_hook\n"
    "    .byte 0xf0\n"
    "    \\instruction\n"
    "  .endm\n"
    ".endm\n"
    /* The macro steps aside while it emits the instruction of its own name. It starts with
     * `notl -8(%rsp)`, which does no harm, and which can take the prefix of a `lock; xchg`. */
    ".macro linpoint_instruction name\n"
    "  .macro \\name operands:vararg\n"
    "    .byte 0xf7, 0x54, 0x24, 0xf8\n"
    "    call linpoint_assembly_hook\n"
    "    .purgem \\name\n"
    "    \\name \\operands\n"
    "    linpoint_instruction \\name\n"
    "  .endm\n"
    ".endm\n"
    "linpoint_prefix lock\n"
#ifdef __clang__ /* Its macros mind the case of letters. */
    "linpoint_prefix LOCK\n"
#endif
    ".irp name, xchg, xchgb, xchgw, xchgl, xchgq, mfence, lfence, sfence\n"
    "  linpoint_instruction \\name\n"
    ".endr\n"
    ".macro pause\n"
    "  call linpoint_pause_hook\n"
    "  .byte 0xf3, 0x90\n"
    ".endm\n"
    ".macro rdtsc\n"
    "  .byte 0x0f, 0x31\n"
    "  call linpoint_rdtsc_hook\n"
    ".endm\n"
    ".macro rdtscp\n"
    "  .byte 0x0f, 0x01, 0xf9\n"
    "  call linpoint_rdtscp_hook\n"
    ".endm\n");

/* Clang's built-ins do not go through the assembler's macros. These are no functions, because a
 * declaration here would clash with a precompiled header. */
#ifdef __clang__
#define __builtin_ia32_rdtsc()                                               \
  __extension__({                                                            \
    unsigned linpoint_low, linpoint_high;                                    \
    __asm__ __volatile__("rdtsc" : "=a"(linpoint_low), "=d"(linpoint_high)); \
    linpoint_high * 0x100000000ULL + linpoint_low;                           \
  })
#define __builtin_ia32_rdtscp(core)                                                          \
  __extension__({                                                                            \
    unsigned linpoint_low, linpoint_high;                                                    \
    __asm__ __volatile__("rdtscp" : "=a"(linpoint_low), "=d"(linpoint_high), "=c"(*(core))); \
    linpoint_high * 0x100000000ULL + linpoint_low;                                           \
  })
#define __rdtsc() __builtin_ia32_rdtsc()
#endif
#endif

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
