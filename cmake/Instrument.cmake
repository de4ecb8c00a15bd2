# linpoint_instrument(<target> [SOURCES <file>...])
#
# Compiles the target's sources, or those given, a second time with instrumentation, and links that twin
# into the target. The subjects defined there can then be explored, and stressed with delays. Call it in
# the directory that made the target, after its sources have been added.
function(linpoint_instrument target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" SOURCES)
  if(NOT arg_SOURCES)
    get_target_property(arg_SOURCES ${target} SOURCES)
  endif()
  # The other linkers lack --force-group-allocation.
  find_program(LINPOINT_LD NAMES ld.bfd ld REQUIRED)
  find_program(LINPOINT_NM NAMES nm REQUIRED)
  find_program(LINPOINT_OBJCOPY NAMES objcopy REQUIRED)

  set(twin ${target}_linpoint_twin)
  add_library(${twin} OBJECT EXCLUDE_FROM_ALL ${arg_SOURCES})
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS COMPILE_FEATURES)
    set_property(TARGET ${twin} PROPERTY ${property} "$<TARGET_PROPERTY:${target},${property}>")
  endforeach()
  foreach(property CXX_STANDARD CXX_EXTENSIONS POSITION_INDEPENDENT_CODE)
    get_target_property(value ${target} ${property})
    if(NOT value MATCHES NOTFOUND)
      set_property(TARGET ${twin} PROPERTY ${property} ${value})
    endif()
  endforeach()
  set_target_properties(${twin} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF EXPORT_COMPILE_COMMANDS OFF)
  target_link_libraries(${twin} PRIVATE linpoint::harness)
  # The plain build reports the warnings. Without __SANITIZE_THREAD__, libraries compile their usual code.
  # GCC would expand a built-in copy without instrumentation, and Clang would skip the read in x = x + 1.
  target_compile_options(${twin} PRIVATE
    "SHELL:-fno-sanitize=all -fsanitize=thread -U__SANITIZE_THREAD__ -U_FORTIFY_SOURCE"
    "SHELL:-fno-builtin-memcpy -fno-builtin-memmove -fno-builtin-memset"
    "SHELL:-O1 -gdwarf-4 -g1 -gno-split-dwarf -fno-lto -w"
    "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-gnu-unique>"
    "$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-fno-addrsig -mllvm -tsan-instrument-read-before-write>")

  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/Isolate.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${twin}$<$<BOOL:$<CONFIG>>:-$<CONFIG>>.o)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} "-DOBJECTS=$<TARGET_OBJECTS:${twin}>" -DOUTPUT=${output}
            -DHARNESS=$<TARGET_FILE:linpoint::harness> -DLD=${LINPOINT_LD} -DNM=${LINPOINT_NM}
            -DOBJCOPY=${LINPOINT_OBJCOPY} -P ${script}
    DEPENDS ${twin} $<TARGET_OBJECTS:${twin}> linpoint::harness ${script}
    COMMENT "Isolating the instrumented twin of ${target}"
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()
