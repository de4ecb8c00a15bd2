/* Comes before every source of a subject's instrumented twin, in C and C++. Not for direct use.
 *
 * Compilers do not instrument inline assembly. So these assembler macros take the place of the
 * `lock` prefix, of `xchg` and of the fences. Each calls a hook, which is a switch point, and then
 * does what it stands for. The twin is built without a red zone, which that call would overwrite. */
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
    ".endr\n");
#endif
