# Joins instrumented objects into one that shares no definition with the rest of the program.
#
# The linker keeps one copy of each inline function and template. Left alone, it would give the twin
# plain copies, which explore cannot see into, or give the plain build instrumented ones.
#
# Run as a script, with OBJECTS, OUTPUT, HARNESS (the library with the hooks), LD, NM and OBJCOPY.
cmake_minimum_required(VERSION 3.25)

function(run)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE output ERROR_VARIABLE error RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "linpoint: ${ARGV0} failed: ${status}\n${error}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

set(joined "${OUTPUT}.joined")
run(${LD} -r --force-group-allocation -T ${CMAKE_CURRENT_LIST_DIR}/twin.ld -o ${joined} ${OBJECTS})

run(${NM} --defined-only --extern-only ${HARNESS})
string(REGEX MATCHALL "linpoint_hook_[A-Za-z0-9_]+" hooks "${output}")
run(${NM} --undefined-only --format=just-symbols ${joined})
string(REGEX MATCHALL "[^\n]+" needed "${output}")

# Calls that are known not to depend on which thread makes them. Any other makes explore give each
# logical thread storage of its own, which is always right but slower.
string(JOIN "|" threadless
  "_ZNK?8linpoint.*" "_GLOBAL_OFFSET_TABLE_" "__dso_handle" "__libc_single_threaded" "_Unwind_Resume"
  "__gxx_personality_v0" "__cxa_.*" "__stack_chk_fail" "__atomic_is_lock_free" "_ZT[ISV].*"
  "_ZSt[0-9]+__throw_.*" "_ZSt9terminatev" "_ZSt7nothrow" "_ZSt[0-9]+_Rb_tree_.*" "_ZNK?St8__detail.*"
  "_ZNK?St7__cxx1112basic_string.*" "_ZNSaI.*" "_ZSt11_Hash_bytes.*" "_ZNSt8ios_base4Init.*"
  "_ZNSt18condition_variable[CD].*" "strlen" "strcmp" "memcmp" "bcmp"
  "pthread_(mutex|mutexattr|rwlock|cond)_(init|destroy|settype)")

set(renames "")
set(ignored "")
set(needs_storage FALSE)
foreach(symbol IN LISTS needed)
  if("linpoint_hook_${symbol}" IN_LIST hooks)
    string(APPEND renames "${symbol} linpoint_hook_${symbol}\n")
    if(symbol MATCHES "^pthread_.etspecific$")
      set(needs_storage TRUE)
    endif()
  elseif(symbol MATCHES "^(__tsan_|Annotate[A-Z])")
    if(symbol MATCHES "^__tsan_(atomic[0-9]|.*(read|write)[0-9])")
      message(FATAL_ERROR "linpoint has no hook for this compiler's ${symbol}")
    endif()
    list(APPEND ignored ${symbol})
  elseif(NOT symbol MATCHES "^(${threadless})$")
    set(needs_storage TRUE)
  endif()
endforeach()

run(${NM} --format=sysv ${joined})
if(output MATCHES "\\| +TLS\\|")
  set(needs_storage TRUE)
endif()

# objcopy takes a new name only once in a run.
foreach(symbol IN LISTS ignored)
  run(${OBJCOPY} --redefine-sym ${symbol}=linpoint_ignored_hook ${joined})
endforeach()
file(WRITE "${OUTPUT}.renames" "# The twin's calls, and the hooks that take them.\n${renames}")
run(${OBJCOPY} --redefine-syms=${OUTPUT}.renames --keep-global-symbol=linpoint_keeps_none ${joined})
if(needs_storage)
  run(${OBJCOPY} --add-symbol linpoint_needs_thread_storage=.text:0,weak ${joined})
endif()
file(RENAME ${joined} ${OUTPUT})
