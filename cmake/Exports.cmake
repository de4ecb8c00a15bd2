# Writes the linker script that gives a shared library its exports.
#
# Run as a script, with OUTPUT, HARNESS (the library with the hooks), NM and KIND:
#   runtime   ThreadSanitizer's interface, and the functions of libc that hooks replace
#   library   ThreadSanitizer's interface, linpoint's own, and main
cmake_minimum_required(VERSION 3.25)

# The part of the sanitizer's interface that means nothing to us.
set(ignored
  __tsan_atomic_signal_fence __sanitizer_install_malloc_and_free_hooks __sanitizer_get_allocated_size
  __sanitizer_get_current_allocated_bytes __sanitizer_get_heap_size __sanitizer_get_ownership
  __tsan_mutex_create __tsan_mutex_destroy __tsan_flush_memory __tsan_external_register_tag
  __tsan_external_register_header __tsan_external_assign_tag __tsan_external_read __tsan_external_write
  __sanitizer_print_stack_trace __sanitizer_set_death_callback __sanitizer_set_report_path
  __sanitizer_report_error_summary __sanitizer_symbolize_pc __sanitizer_sandbox_on_notify RunningOnValgrind
  AnnotateCondVarSignal AnnotateCondVarSignalAll AnnotateCondVarWait AnnotateMutexIsNotPHB
  AnnotateMutexIsUsedAsCondVar AnnotateRWLockCreate AnnotateRWLockCreateStatic AnnotateRWLockDestroy
  AnnotateTraceMemory AnnotateFlushState AnnotateNoOp AnnotateFlushExpectedRaces AnnotateEnableRaceDetection
  AnnotatePCQGet AnnotatePCQPut AnnotatePCQDestroy AnnotatePCQCreate AnnotateExpectRace
  AnnotateIgnoreSyncBegin AnnotateIgnoreSyncEnd AnnotatePublishMemoryRange AnnotateUnpublishMemoryRange
  AnnotateThreadName AnnotateMemoryIsInitialized AnnotateMemoryIsUninitialized)

execute_process(COMMAND ${NM} --defined-only ${HARNESS} OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " T linpoint_hook_[A-Za-z0-9_]+" all "${symbols}")
list(TRANSFORM all REPLACE "^ T linpoint_hook_" "")
set(hooks ${all})
list(FILTER hooks INCLUDE REGEX "^(__tsan_|__sanitizer_unaligned|Annotate)")
if(KIND STREQUAL runtime)
  # C++'s operators need no export, since they call malloc.
  string(REGEX MATCHALL " linpoint_real_[A-Za-z0-9_]+" replaced "${symbols}")
  list(TRANSFORM replaced REPLACE "^ linpoint_real_" "")
  list(FILTER replaced EXCLUDE REGEX "^_Z")
  list(APPEND hooks ${replaced})
  list(APPEND ignored __tsan_get_current_fiber __tsan_create_fiber __tsan_destroy_fiber __tsan_switch_to_fiber
       __tsan_set_fiber_name __sanitizer_set_report_fd)
  set(own "__tsan_init; atexit;")
else()
  list(APPEND ignored __tsan_init)
  set(own "main; _ZN8linpoint*; _ZNK8linpoint*; _ZT[ISV]N8linpoint*;")
endif()

set(script "")
foreach(name IN LISTS all)
  string(APPEND script "EXTERN(linpoint_hook_${name})\n")
endforeach()
foreach(name IN LISTS hooks)
  string(APPEND script "${name} = linpoint_hook_${name};\n")
endforeach()
foreach(name IN LISTS ignored)
  string(APPEND script "${name} = linpoint_ignored_hook;\n")
endforeach()
file(WRITE ${OUTPUT} "${script}VERSION { { global: ${own} ${hooks}; ${ignored}; local: *; }; }\n")
