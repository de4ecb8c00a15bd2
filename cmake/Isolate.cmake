# Joins instrumented objects into one that shares no definition with the rest of the program.
#
# The linker keeps one copy of each inline function and template. Left alone, it would give the twin
# plain copies, which explore cannot see into, or give the plain build instrumented ones.
#
# Run as a script, with OUTPUT, HARNESS (the library with the hooks), AS, LD, NM, OBJCOPY, READELF, and these inputs:
#   OBJECTS    the twin's own objects
#   LIBRARIES  the twins of its libraries, each before those that use it, as <kind>=<archive>. The kind
#              says how the plain program links the library: static, whole (every member) or shared.
cmake_minimum_required(VERSION 3.25)

function(run)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE output ERROR_VARIABLE error RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "linpoint: ${ARGV0} failed: ${status}\n${error}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

# CMake counts a precompiled header among the objects of a target.
list(FILTER OBJECTS EXCLUDE REGEX "\\.[gp]ch$")

set(scratch "${OUTPUT}.libraries")
file(REMOVE_RECURSE ${scratch})
file(MAKE_DIRECTORY ${scratch})

# A library may replace the allocator. The twin must still allocate through the hooks.
set(hide_allocator _Zn[wa]m* _Zd[la]Pv* malloc calloc realloc reallocarray free aligned_alloc memalign
                   posix_memalign malloc_usable_size)
list(TRANSFORM hide_allocator PREPEND --localize-symbol=)

set(libraries "")
list(FILTER LIBRARIES INCLUDE REGEX "=")
list(REMOVE_DUPLICATES LIBRARIES)
foreach(library IN LISTS LIBRARIES)
  string(REGEX MATCH "^([a-z]+)=(.*)" library "${library}")
  set(kind ${CMAKE_MATCH_1})
  set(archive ${CMAKE_MATCH_2})
  cmake_path(GET archive FILENAME name)
  set(copy ${scratch}/${name})
  run(${OBJCOPY} --wildcard ${hide_allocator} ${archive} ${copy})
  if(kind STREQUAL "shared")
    # Linked by itself first, so that its hidden symbols cannot meet namesakes in other libraries.
    run(${LD} -r --force-group-allocation -o ${copy}.shared.o --whole-archive ${copy})
    run(${OBJCOPY} --localize-hidden ${copy}.shared.o)
    list(APPEND libraries ${copy}.shared.o)
  elseif(kind STREQUAL "whole")
    list(PREPEND libraries --whole-archive ${copy} --no-whole-archive)
  else()
    # Where two archives define a symbol, the plain link takes the one that comes first.
    list(PREPEND libraries ${copy})
  endif()
endforeach()

# A program may define a symbol that one of its shared libraries defines too. The program's wins.
set(joined "${OUTPUT}.joined")
run(${LD} -r --force-group-allocation --allow-multiple-definition -T ${CMAKE_CURRENT_LIST_DIR}/twin.ld
    -o ${joined} ${OBJECTS} --start-group ${libraries} --end-group)
file(REMOVE_RECURSE ${scratch})

run(${NM} --defined-only --extern-only ${HARNESS})
string(REGEX MATCHALL "linpoint_hook_[A-Za-z0-9_]+" hooks "${output}")
run(${NM} --undefined-only --format=just-symbols ${joined})
string(REGEX MATCHALL "[^\n]+" needed "${output}")

# Calls that are known not to depend on which thread makes them. Any other makes explore give each
# logical thread storage of its own, which is always right but slower.
string(JOIN "|" threadless
  "_ZNK?8linpoint.*" "linpoint_.*" "_GLOBAL_OFFSET_TABLE_" "__dso_handle" "__libc_single_threaded" "_Unwind_Resume"
  "__gxx_personality_v0" "__cxa_.*" "__stack_chk_fail" "__atomic_is_lock_free" "_ZT[ISV].*"
  "_ZSt[0-9]+__throw_.*" "_ZSt9terminatev" "_ZSt7nothrow" "_ZSt[0-9]+_Rb_tree_.*" "_ZNK?St8__detail.*"
  "_ZNK?St7__cxx1112basic_string.*" "_ZNSaI.*" "_ZSt11_Hash_bytes.*" "_ZNSt8ios_base4Init.*"
  "_ZNSt18condition_variable[CD].*" "strlen" "strcmp" "memcmp" "bcmp"
  "pthread_(mutex|mutexattr|rwlock|cond)_(init|destroy|settype)")

# Calls that are known not to synchronize threads. The memory model takes any other call into prebuilt code
# to order all memory, which raises no false alarm but can hide a bug.
set(unsynchronized "${threadless}"
  "(mem|str|wmem|wcs)[a-z]*" "__(mem|str)[a-z]*_chk" "v?snprintf" "__errno_location" "pthread_(self|equal)"
  "pthread_[a-z]*attr_[a-z]*" "(pthread_spin|sem|mtx|cnd)_(init|destroy)" "sysconf" "get(env|pid|pagesize)"
  "get_nprocs" "(a?(sin|cos|tan)h?|atan2|exp2?|log(2|10|1p)?|pow|sqrt|floor|ceil|l*round|fmod|nextafter)[fl]?"
  "__[a-z]+[sdt][if][0-9]?" "__dynamic_cast" "_ZNK?St15__exception_ptr.*" "_ZSt17(current|rethrow)_exception.*"
  "_ZSt1[89]uncaught_exception.*" "_ZNK?St[0-9]+[a-z_]*(error|exception|bad_[a-z_]*)[CD].*"
  "_ZNSt13__future_base.*" "_ZSt1[56][a-z]*_category.*" "_ZNSt6thread(6_StateD|20hardware_concurrency).*"
  "_ZNK?St13random_device.*" "_ZNSt19_Sp_make_shared_tag.*" "__once_proxy")

set(renames "")
set(ignored "")
set(prebuilt "")
set(needs_storage FALSE)
foreach(symbol IN LISTS needed)
  if("linpoint_hook_${symbol}" IN_LIST hooks)
    string(APPEND renames "${symbol} linpoint_hook_${symbol}\n")
    # A thread's handle, and the values of keys that prebuilt code has made, are in its storage.
    if(symbol MATCHES "^(pthread_(.etspecific|create)|thrd_create|_ZNSt6thread15_M_start_thread.*)$")
      set(needs_storage TRUE)
    endif()
  elseif(symbol MATCHES "^(__tsan_|Annotate[A-Z])")
    if(symbol MATCHES "^__tsan_(atomic[0-9]|.*(read|write)[0-9])")
      message(FATAL_ERROR "linpoint has no hook for this compiler's ${symbol}")
    endif()
    list(APPEND ignored ${symbol})
  else()
    list(APPEND prebuilt ${symbol})
    if(NOT symbol MATCHES "^(${threadless})$")
      set(needs_storage TRUE)
    endif()
  endif()
endforeach()

# Each call into prebuilt code goes through a stub that tells explore of it. An undefined symbol may also
# be a variable, so only those that are called get one. A weak one must stay null if nothing defines it.
set(stubs ".globl linpoint_ignored_hook\n.section .note.GNU-stack, \"\", %progbits\n.text\n")
run(${READELF} --relocs --wide ${joined}
    COMMAND awk "$3 == \"R_X86_64_PLT32\" && !seen[$5]++ { print $5 }")
string(REGEX MATCHALL "[^\n]+" called "${output}")
run(${NM} --undefined-only ${joined} COMMAND awk "$1 == \"U\" { print $2 }")
string(REGEX MATCHALL "[^\n]+" strong "${output}")
list(FILTER prebuilt EXCLUDE REGEX "^(_ZNK?8linpoint|linpoint_|__tls_get_addr|_Unwind_|__gxx_)")
foreach(symbol IN LISTS prebuilt)
  if(symbol IN_LIST called AND symbol IN_LIST strong)
    set(kind unknown)
    foreach(pattern IN LISTS unsynchronized)
      if(symbol MATCHES "^(${pattern})$")
        set(kind known)
      endif()
    endforeach()
    string(APPEND renames "${symbol} linpoint_via_${symbol}\n")
    string(APPEND stubs ".globl linpoint_via_${symbol}\nlinpoint_via_${symbol}:\n"
                        "  call linpoint_${kind}_call_hook\n  jmp ${symbol}@PLT\n")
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
run(${OBJCOPY} --redefine-syms=${OUTPUT}.renames ${joined})
file(WRITE "${OUTPUT}.stubs.s" "${stubs}")
run(${AS} -o ${OUTPUT}.stubs.o ${OUTPUT}.stubs.s)
run(${LD} -r -o ${joined}.whole ${joined} ${OUTPUT}.stubs.o)
run(${OBJCOPY} --keep-global-symbol=linpoint_keeps_none ${joined}.whole ${joined})
file(REMOVE ${joined}.whole)
if(needs_storage)
  run(${OBJCOPY} --add-symbol linpoint_needs_thread_storage=.text:0,weak ${joined})
endif()
file(RENAME ${joined} ${OUTPUT})
