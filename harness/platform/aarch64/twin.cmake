# What a twin needs on AArch64. ../x86_64/twin.cmake says what each function is for.

# An atomic operation in a function that is not instrumented must stay in the twin, where patches.cpp finds
# its instructions. By default it would be a call to a helper in libgcc.
function(_linpoint_processor_flags out)
  set(${out} "-mno-outline-atomics" PARENT_SCOPE)
endfunction()

function(_linpoint_call_relocations out)
  set(${out} "R_AARCH64_(CALL|JUMP)26" PARENT_SCOPE)
endfunction()

# The hint lets an indirect call land here.
function(_linpoint_prebuilt_call out label)
  set(${out} "  hint #34\n  adrp x15, ${label}\n  add x15, x15, :lo12:${label}\n  b linpoint_prebuilt_call\n"
      PARENT_SCOPE)
endfunction()

function(_linpoint_processor_file out)
  set(${out} ${CMAKE_CURRENT_FUNCTION_LIST_FILE} PARENT_SCOPE)
endfunction()
