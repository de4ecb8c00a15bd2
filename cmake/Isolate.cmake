# Joins instrumented objects into one that shares no definition with the rest of the program.
#
# The linker keeps one copy of each inline function and template. Left alone, it would give the twin
# plain copies, which explore cannot see into, or give the plain build instrumented ones.
#
# Run as a script, with OUTPUT, HARNESS (the library with the hooks), AS, LD, NM, OBJCOPY, READELF,
# PROCESSOR (its twin.cmake, from harness/platform), and these inputs:
#   OBJECTS    the twin's own objects
#   LIBRARIES  the twins of its libraries, each before those that use it, as <kind>=<archive>. The kind
#              says how the plain program links the library: static, whole (every member) or shared.
cmake_minimum_required(VERSION 3.25)
include(${PROCESSOR})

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

# An undefined symbol may also be a variable. So it gets a stub only if it is called, or if its mangled name
# ends in parameters, as for a method that is reached through a pointer. A weak one must stay null if nothing
# defines it.
_linpoint_call_relocations(calls)
run(${READELF} --relocs --wide ${joined} COMMAND awk "$3 ~ /^${calls}$/ && !seen[$5]++ { print $5 }")
string(REGEX MATCHALL "[^\n]+" called "${output}")
run(${NM} --undefined-only ${joined} COMMAND awk "$1 == \"U\" { print $2 }")
string(REGEX MATCHALL "[^\n]+" strong "${output}")

# Each import gets a `PrebuiltFunction` (harness/hooks/prebuilt.hpp), by which the hooks judge it.
set(stubs ".globl linpoint_ignored_hook\n.section .note.GNU-stack, \"\", %progbits\n")
set(renames "")
set(ignored "")
foreach(symbol IN LISTS needed)
  set(target 0)
  if("linpoint_hook_${symbol}" IN_LIST hooks)
    string(APPEND renames "${symbol} linpoint_hook_${symbol}\n")
  elseif(symbol MATCHES "^__tsan_(atomic[0-9]|.*(read|write)[0-9])")
    message(FATAL_ERROR "linpoint has no hook for this compiler's ${symbol}")
  elseif(symbol MATCHES "^(__tsan_|Annotate[A-Z])")
    list(APPEND ignored ${symbol})
  elseif((symbol IN_LIST called OR symbol MATCHES "^_ZN.*[^E]$") AND symbol IN_LIST strong
         AND NOT symbol MATCHES "^(_ZNK?8linpoint|linpoint_|__tls_get_addr|_Unwind_|__gxx_)")
    set(target ${symbol})
    string(APPEND renames "${symbol} linpoint_via_${symbol}\n")
    _linpoint_prebuilt_call(call .Limport_${symbol})
    # An odd address would mean a virtual function in a pointer to a member.
    string(APPEND stubs ".text\n.balign 4\n.globl linpoint_via_${symbol}\nlinpoint_via_${symbol}:\n${call}")
  endif()
  string(APPEND stubs ".section .rodata\n.Lname_${symbol}: .asciz \"${symbol}\"\n"
                      ".section linpoint_imports, \"aw\"\n.balign 8\n"
                      ".Limport_${symbol}: .quad ${target}, .Lname_${symbol}, 0, 0\n")
endforeach()

# Libraries call hooks that the twin does not name, so all must be linked.
list(TRANSFORM hooks PREPEND ".globl ")
list(JOIN hooks "\n" every_hook)
string(APPEND stubs "${every_hook}\n")

run(${NM} --format=sysv ${joined})
set(has_thread_locals FALSE)
if(output MATCHES "\\| +TLS\\|")
  set(has_thread_locals TRUE)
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
# A source may hold all of Catch2. Its checks must reach the plain copy, which is running the tests.
run(${NM} --defined-only --extern-only ${joined} COMMAND awk "$2 ~ /[TBD]/ && $3 ~ /^_ZNK?5Catch/ { print $3 }")
file(WRITE "${OUTPUT}.shared" "linpoint_keeps_none\n${output}")
run(${OBJCOPY} --keep-global-symbols=${OUTPUT}.shared --weaken-symbols=${OUTPUT}.shared ${joined}.whole ${joined})
file(REMOVE ${joined}.whole)
if(has_thread_locals)
  run(${OBJCOPY} --add-symbol linpoint_has_thread_locals=.text:0,weak ${joined})
endif()
file(RENAME ${joined} ${OUTPUT})
