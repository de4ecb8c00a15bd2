/* Comes before every source of a subject's instrumented twin, in C and C++. Not for direct use.
 *
 * Compilers do not instrument inline assembly. So these assembler macros take the place of the
 * `lock` prefix, of `xchg`, of the fences and of `pause`. Each calls a hook, which can switch
 * threads, and then does what it stands for. Those for `rdtsc` and `rdtscp` let a hook replace the
 * result. The twin is built without a red zone, which such a call would overwrite. */
#ifndef LINPOINT_TWIN_ASSEMBLY
#define LINPOINT_TWIN_ASSEMBLY

#ifndef __ASSEMBLER__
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

#endif
