// Hooks that are called where the compiler does not know of a call, and so must keep every register
// and flag, though other threads may run before they return.
//
// twin_assembly.h puts one before each locked instruction, exchange, fence and pause in inline
// assembly, and one after each reading of the time-stamp counter. A call into prebuilt code
// jumps to the last one, with its `PrebuiltFunction` in r11.
#include "harness/platform/events.hpp"

namespace platform = linpoint::detail::platform;

extern "C" {

/// Without AVX there may be no xsave, and fxsave keeps all that there is.
[[gnu::used, gnu::visibility("hidden")]] bool linpoint_has_avx = [] {
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx") != 0;
}();

/// As a stub has pushed them. It takes back what a hook leaves here.
struct LinpointRegisters {
  long r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax, flags, rbp;
  const void* pc;
};

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_assembly(LinpointRegisters* saved) {
  platform::before_assembly(saved->pc);
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_pause(LinpointRegisters* saved) {
  platform::before_pause(saved->pc, saved);
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_after_rdtscp(LinpointRegisters* saved) {
  const auto reading = platform::simulated_counter(saved->pc, saved);
  if (!reading) return;
  saved->rax = reading->cycles & UINT32_MAX;
  saved->rdx = reading->cycles >> 32;
  saved->rcx = reading->processor;
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_after_rdtsc(LinpointRegisters* saved) {
  const long rcx = saved->rcx;
  linpoint_after_rdtscp(saved);
  saved->rcx = rcx;
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_call(LinpointRegisters* saved) {
  platform::before_prebuilt_call(
      reinterpret_cast<const void*>(saved->r11), saved->pc,
      {saved->rdi, saved->rsi, saved->rdx, saved->rcx, saved->r8, saved->r9});
}

}  // extern "C"

asm(R"(
  .pushsection .text
  .macro linpoint_stub name, function, then:vararg
  .globl \name
  .hidden \name
  .type \name, @function
\name:
  .cfi_startproc
  pushq %rbp
  .cfi_def_cfa_offset 16
  .cfi_offset %rbp, -16
  movq %rsp, %rbp
  .cfi_def_cfa_register %rbp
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
  movq $0, \offset(%rsp)  # The header of an xsave area must start clear.
  .endr
  movl $0xe7, %eax        # The registers of x87, SSE, AVX and AVX-512.
  xorl %edx, %edx
  xsave (%rsp)
  leaq -80(%rbp), %rdi
  call \function
  movl $0xe7, %eax
  xorl %edx, %edx
  xrstor (%rsp)
  jmp 2f
1:
  fxsave (%rsp)
  leaq -80(%rbp), %rdi
  call \function
  fxrstor (%rsp)
2:
  leaq -80(%rbp), %rsp
  .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
  popq %\register
  .endr
  popfq
  popq %rbp
  .cfi_def_cfa %rsp, 8
  \then
  .cfi_endproc
  .size \name, . - \name
  .endm
  linpoint_stub linpoint_assembly_hook, linpoint_before_assembly, ret
  linpoint_stub linpoint_pause_hook, linpoint_before_pause, ret
  linpoint_stub linpoint_rdtsc_hook, linpoint_after_rdtsc, ret
  linpoint_stub linpoint_rdtscp_hook, linpoint_after_rdtscp, ret
  linpoint_stub linpoint_watched_call, linpoint_before_call, jmp *(%r11)

  .globl linpoint_prebuilt_call
  .hidden linpoint_prebuilt_call
  .type linpoint_prebuilt_call, @function
linpoint_prebuilt_call:
  movq linpoint_running@gottpoff(%rip), %r10
  movzbl %fs:(%r10), %r10d  # Running::watched_calls
  testb %r10b, 16(%r11)     # PrebuiltFunction::watch
  jnz linpoint_watched_call
  jmp *(%r11)
  .size linpoint_prebuilt_call, . - linpoint_prebuilt_call
  .popsection
)");
