// The hook that cmake/twin_prelude.h puts before each locked instruction, exchange and
// fence in inline assembly. The compiler does not know of that call, so the hook keeps every
// register and flag, though other threads may run before it returns.
#include "harness/hooks/hook.hpp"

#if defined(__x86_64__)

extern "C" {

/// Without AVX there may be no xsave, and fxsave keeps all that there is.
[[gnu::used, gnu::visibility("hidden")]] bool linpoint_has_avx =
    (__builtin_cpu_init(), __builtin_cpu_supports("avx"));

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_assembly(const void* pc) {
  using namespace linpoint::detail;
  exploring() ? execution().assembly(pc) : maybe_delay();
}

}  // extern "C"

asm(R"(
  .pushsection .text
  .globl linpoint_assembly_hook
  .hidden linpoint_assembly_hook
  .type linpoint_assembly_hook, @function
linpoint_assembly_hook:
  pushq %rbp
  movq %rsp, %rbp
  pushfq
  cld
  .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
  pushq %\register
  .endr
  subq $3072, %rsp
  andq $-64, %rsp
  cmpb $0, linpoint_has_avx(%rip)
  je 1f
  .irp offset, 512, 520, 528, 536, 544, 552, 560, 568
  movq $0, \offset(%rsp)  # xsave's header must start clear.
  .endr
  movl $0xe7, %eax        # The registers of x87, SSE, AVX and AVX-512.
  xorl %edx, %edx
  xsave (%rsp)
  movq 8(%rbp), %rdi
  call linpoint_before_assembly
  movl $0xe7, %eax
  xorl %edx, %edx
  xrstor (%rsp)
  jmp 2f
1:
  fxsave (%rsp)
  movq 8(%rbp), %rdi
  call linpoint_before_assembly
  fxrstor (%rsp)
2:
  leaq -80(%rbp), %rsp
  .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
  popq %\register
  .endr
  popfq
  popq %rbp
  ret
  .size linpoint_assembly_hook, . - linpoint_assembly_hook
  .popsection
)");

#endif
