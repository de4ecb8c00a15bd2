// The ways from the subject's code into events.hpp. The compiler knows of no call at these places,
// so a stub must keep every register and flag, though other threads may run before it returns. Of
// an SVE register it keeps only the low 128 bits, as a system call does.
//
//   linpoint_patched_site    is called by a trampoline of patches.cpp.
//   linpoint_prebuilt_call   is jumped to on a call into prebuilt code, with its `PrebuiltFunction`
//                            in x15. A linker may use x16 and x17 on the way.
#include "harness/platform/aarch64/registers.hpp"
#include "harness/platform/events.hpp"

extern "C" [[gnu::used, gnu::visibility("hidden")]] void linpoint_before_call(
    const linpoint::detail::platform::SavedRegisters* saved) {
  const auto& x = saved->x;
  linpoint::detail::platform::before_prebuilt_call(reinterpret_cast<const void*>(x[15]), saved->pc,
                                                   {x[0], x[1], x[2], x[3], x[4], x[5]});
}

// A stub's frame is a `SavedRegisters`, and then the flags and the vector registers.
asm(R"(
  .pushsection .text
  .macro linpoint_begin name
  .globl \name
  .hidden \name
  .type \name, %function
  .balign 4
\name:
  .cfi_startproc
  hint #34  // A target for indirect branches.
  .endm

  .macro linpoint_move_registers op
  \op x0, x1, [sp, #0]
  \op x2, x3, [sp, #16]
  \op x4, x5, [sp, #32]
  \op x6, x7, [sp, #48]
  \op x8, x9, [sp, #64]
  \op x10, x11, [sp, #80]
  \op x12, x13, [sp, #96]
  \op x14, x15, [sp, #112]
  \op x16, x17, [sp, #128]
  \op x18, x19, [sp, #144]
  \op x20, x21, [sp, #160]
  \op x22, x23, [sp, #176]
  \op x24, x25, [sp, #192]
  \op x26, x27, [sp, #208]
  \op x28, x29, [sp, #224]
  .endm

  .macro linpoint_move_vectors op
  .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
  \op q\n, [sp, #288 + 16 * \n]
  .endr
  .endm

  .macro linpoint_call_keeping_all function
  linpoint_move_registers stp
  linpoint_move_vectors str
  mrs x0, nzcv
  mrs x1, fpsr
  stp x0, x1, [sp, #272]
  mov x0, sp
  bl \function
  ldp x0, x1, [sp, #272]
  msr nzcv, x0
  msr fpsr, x1
  linpoint_move_vectors ldr
  linpoint_move_registers ldp
  .endm

  // The trampoline has pushed x16 and x30. To an unwinder, the patched instruction is our caller.
  // Its function may still have its own return address in x30, so ours goes by the name of x16.
  linpoint_begin linpoint_patched_site
  .cfi_return_column x16
  sub sp, sp, #800
  .cfi_def_cfa_offset 816
  .cfi_offset x30, -8
  str x30, [sp, #256]
  ldr x16, [x30, #28]  // Trampoline::pc
  str x16, [sp, #248]
  .cfi_offset x16, -568
  ldr x16, [sp, #800]
  ldr x30, [sp, #808]
  str x30, [sp, #240]
  linpoint_call_keeping_all linpoint_at_patched_site
  ldr x30, [sp, #240]
  str x16, [sp, #800]
  str x30, [sp, #808]
  ldr x30, [sp, #256]
  add sp, sp, #800
  ret
  .cfi_endproc
  .size linpoint_patched_site, . - linpoint_patched_site

  linpoint_begin linpoint_prebuilt_call
  mrs x16, tpidr_el0
  adrp x17, :gottprel:linpoint_running
  ldr x17, [x17, #:gottprel_lo12:linpoint_running]
  ldrb w16, [x16, x17]  // Running::watched_calls
  ldrb w17, [x15, #16]  // PrebuiltFunction::watch
  tst w16, w17
  b.eq 1f
  sub sp, sp, #800
  .cfi_def_cfa_offset 800
  stp x30, x30, [sp, #240]
  .cfi_offset x30, -560
  linpoint_call_keeping_all linpoint_before_call
  ldr x30, [sp, #240]
  add sp, sp, #800
  .cfi_restore x30
  .cfi_def_cfa_offset 0
1:
  ldr x16, [x15]
  br x16
  .cfi_endproc
  .size linpoint_prebuilt_call, . - linpoint_prebuilt_call
  .popsection
)");
