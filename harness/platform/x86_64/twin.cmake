# What a twin needs on x86-64. Each processor's file defines these functions.

# Compiler flags. These give inline assembly its switch points.
function(_linpoint_processor_flags out)
  set(${out} "-mno-red-zone -include \"${CMAKE_CURRENT_FUNCTION_LIST_DIR}/twin_assembly.h\"" PARENT_SCOPE)
endfunction()

# A regular expression for the relocations that a direct call gets.
function(_linpoint_call_relocations out)
  set(${out} "R_X86_64_PLT32" PARENT_SCOPE)
endfunction()

# Assembly that jumps to linpoint_prebuilt_call (stubs.cpp) with the address of `label`.
function(_linpoint_prebuilt_call out label)
  set(${out} "  lea ${label}(%rip), %r11\n  jmp linpoint_prebuilt_call\n" PARENT_SCOPE)
endfunction()

# The path of this file, for scripts.
function(_linpoint_processor_file out)
  set(${out} ${CMAKE_CURRENT_FUNCTION_LIST_FILE} PARENT_SCOPE)
endfunction()
