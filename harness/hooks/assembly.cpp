// Hooks that are called where the compiler does not know of a call, and so must keep every register
// and flag, though other threads may run before they return.
//
// cmake/twin_prelude.h puts one before each locked instruction, exchange, fence and pause in inline
// assembly, and one after each reading of the time-stamp counter. cmake/Isolate.cmake puts the
// others before each call into prebuilt code.
#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"

#if defined(__x86_64__)

extern "C" {

/// Without AVX there may be no xsave, and fxsave keeps all that there is.
[[gnu::used, gnu::visibility("hidden")]] bool linpoint_has_avx =
    (__builtin_cpu_init(), __builtin_cpu_supports("avx"));

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_assembly(const void* pc) {
  using namespace linpoint::detail;
  exploring() ? execution().assembly(pc) : maybe_delay();
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_pause(const void* pc) {
  using namespace linpoint::detail;
  if (exploring()) execution().pause(pc);
}

/// As a stub has pushed them. It takes back what a hook leaves here.
struct LinpointRegisters {
  std::uint64_t rdx, rcx, rax;
};

/// Subjects take the counter for a clock, and its low bits for a random number.
[[gnu::used, gnu::visibility("hidden")]] void linpoint_after_rdtsc(const void* /*pc*/,
                                                                   LinpointRegisters* saved) {
  using namespace linpoint::detail;
  if (!exploring()) return;
  constexpr std::uint64_t kJitter = 8192;  // Less than a step of the clock, so it never runs back.
  const auto clock = static_cast<std::uint64_t>(runtime().read_clock());
  const std::uint64_t ticks = clock + runtime().dice().below(kJitter);
  saved->rax = ticks & UINT32_MAX;
  saved->rdx = ticks >> 32;
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_after_rdtscp(const void* pc,
                                                                    LinpointRegisters* saved) {
  linpoint_after_rdtsc(pc, saved);
  if (linpoint::detail::exploring()) saved->rcx = 0;  // The core's number.
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_unknown_call(const void* pc) {
  linpoint::detail::execution().prebuilt_call(true, pc);
}

[[gnu::used, gnu::visibility("hidden")]] void linpoint_before_known_call(const void* pc) {
  linpoint::detail::execution().prebuilt_call(false, pc);
}

}  // extern "C"

asm(R"(
  .pushsection .text
  # `caller` says where the return address into the subject is. With `watch`, the hook returns at
  # once unless that bit of linpoint_watched_calls is set.
  .macro linpoint_stub name, function, caller, watch=0
  .globl \name
  .hidden \name
  .type \name, @function
\name:
  .if \watch
  cmpb $0, linpoint_called_prebuilt(%rip)  # Under stress, threads then only read it.
  jne 4f
  movb $1, linpoint_called_prebuilt(%rip)
4:
  testb $\watch, linpoint_watched_calls(%rip)
  jz 3f
  .endif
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
  movq $0, \offset(%rsp)  # The header of an xsave area must start clear.
  .endr
  movl $0xe7, %eax        # The registers of x87, SSE, AVX and AVX-512.
  xorl %edx, %edx
  xsave (%rsp)
  movq \caller(%rbp), %rdi
  leaq -32(%rbp), %rsi
  call \function
  movl $0xe7, %eax
  xorl %edx, %edx
  xrstor (%rsp)
  jmp 2f
1:
  fxsave (%rsp)
  movq \caller(%rbp), %rdi
  leaq -32(%rbp), %rsi
  call \function
  fxrstor (%rsp)
2:
  leaq -80(%rbp), %rsp
  .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
  popq %\register
  .endr
  popfq
  popq %rbp
3:
  ret
  .size \name, . - \name
  .endm
  linpoint_stub linpoint_assembly_hook, linpoint_before_assembly, 8
  linpoint_stub linpoint_pause_hook, linpoint_before_pause, 8
  linpoint_stub linpoint_rdtsc_hook, linpoint_after_rdtsc, 8
  linpoint_stub linpoint_rdtscp_hook, linpoint_after_rdtscp, 8
  linpoint_stub linpoint_unknown_call_hook, linpoint_before_unknown_call, 16, 1
  linpoint_stub linpoint_known_call_hook, linpoint_before_known_call, 16, 2
  .popsection
)");

#endif
