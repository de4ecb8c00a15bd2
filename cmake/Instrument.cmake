cmake_policy(VERSION 3.25)
include(${CMAKE_CURRENT_LIST_DIR}/LinkGraph.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Twin.cmake)

# linpoint_instrument(<target> [SOURCES <file>...])
#
# Compiles the target's sources, or those given, a second time with instrumentation, and links that twin
# into the target. The subjects defined there can then be explored, and stressed with delays. Call it in
# the directory that made the target, after its sources have been added.
#
# The twin also gets instrumented copies of the libraries that the project builds and the target links,
# directly or not. To leave a library out, set its property LINPOINT_INSTRUMENT to OFF.
function(linpoint_instrument target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" SOURCES)
  set(all_sources FALSE)
  if(NOT arg_SOURCES)
    set(all_sources TRUE)
    get_target_property(arg_SOURCES ${target} SOURCES)
  endif()
  _linpoint_find_binutils()
  _linpoint_processor_file(processor)

  set(twin ${target}_linpoint_twin)
  add_library(${twin} OBJECT EXCLUDE_FROM_ALL ${arg_SOURCES})
  target_link_libraries(${twin} PRIVATE linpoint::harness)
  set_property(TARGET ${target} PROPERTY _LINPOINT_HAS_TWIN TRUE)

  # The target's settings and libraries may come later, even in other folders. So _linpoint_finish_twin
  # fills in these properties of the twin when the whole project has been read.
  foreach(list OBJECTS LIBRARIES DEPENDS)
    set(${list} "$<TARGET_GENEX_EVAL:${target},$<TARGET_PROPERTY:${twin},_LINPOINT_${list}>>")
  endforeach()
  cmake_language(EVAL CODE "cmake_language(DEFER DIRECTORY [[${CMAKE_SOURCE_DIR}]]
                            CALL _linpoint_finish_twin ${twin} ${target} ${all_sources})")

  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/Isolate.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${twin}$<$<BOOL:$<CONFIG>>:-$<CONFIG>>.o)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} "-DOBJECTS=${OBJECTS}" "-DLIBRARIES=${LIBRARIES}" -DOUTPUT=${output}
            -DHARNESS=$<TARGET_FILE:linpoint::harness> -DLD=${LINPOINT_LD} -DNM=${LINPOINT_NM}
            -DOBJCOPY=${LINPOINT_OBJCOPY} -DAS=${LINPOINT_AS} -DREADELF=${LINPOINT_READELF}
            -DPROCESSOR=${processor} -P ${script}
    DEPENDS ${twin} ${OBJECTS} ${DEPENDS} linpoint::harness ${script}
    COMMENT "Isolating the instrumented twin of ${target}"
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()

# GNU's tools for the target, which may not be this machine. The other linkers lack --force-group-allocation.
function(_linpoint_find_binutils)
  cmake_path(GET CMAKE_LINKER PARENT_PATH folder)
  string(REGEX MATCH "([^/]*-)ld[.a-z]*$" unused "${CMAKE_LINKER}")
  set(prefixes ${CMAKE_MATCH_1} ${CMAKE_LIBRARY_ARCHITECTURE}-)
  foreach(tool ld.bfd as readelf nm objcopy)
    string(REPLACE .bfd "" name ${tool})
    string(TOUPPER ${name} variable)
    list(TRANSFORM prefixes APPEND ${tool} OUTPUT_VARIABLE names)
    find_program(LINPOINT_${variable} NAMES ${names} ${tool} ${name} HINTS ${folder} REQUIRED)
  endforeach()
endfunction()

function(_linpoint_finish_twin twin target all_sources)
  get_target_property(folder ${target} BINARY_DIR)
  _linpoint_borrow_languages(${folder})
  _linpoint_compile_like(${twin} ${target})
  if(all_sources)
    _linpoint_inherited_sources(inherited ${target})
    _linpoint_stub_sources(stubs ${twin} ${target} ${inherited})
    target_sources(${twin} PRIVATE ${stubs})
  endif()
  _linpoint_object_twins(objects ${target})

  # The twin may include headers that are generated for the target or for its libraries.
  get_property(generators TARGET ${target} PROPERTY MANUALLY_ADDED_DEPENDENCIES)
  set(archives "")
  set(depends ${objects_targets})
  _linpoint_dependencies(libraries ${target} LINK)
  foreach(library IN LISTS libraries)
    _linpoint_unpack("${library}")
    if(condition STREQUAL "1")
      list(APPEND generators ${name})
    endif()
    get_target_property(type ${name} TYPE)
    if(type STREQUAL "OBJECT_LIBRARY")
      continue() # Its objects are in the twin of whatever links it.
    endif()
    _linpoint_library_twin(archive ${name})
    if(NOT archive)
      continue()
    endif()
    set(kind static)
    if(type STREQUAL "SHARED_LIBRARY")
      set(kind shared)
      _linpoint_link_private_dependencies(${target} ${name})
    elseif(name IN_LIST libraries_whole)
      set(kind whole)
    endif()
    list(APPEND archives "$<${condition}:${kind}=$<TARGET_FILE:${archive}>>")
    list(APPEND depends "$<${condition}:${archive}>")
  endforeach()
  foreach(generator IN LISTS generators)
    if(TARGET ${generator})
      add_dependencies(${twin} ${generator})
    endif()
  endforeach()
  set_property(TARGET ${twin} PROPERTY _LINPOINT_OBJECTS $<TARGET_OBJECTS:${twin}> ${objects})
  set_property(TARGET ${twin} PROPERTY _LINPOINT_LIBRARIES ${archives})
  set_property(TARGET ${twin} PROPERTY _LINPOINT_DEPENDS ${depends})
endfunction()

# The twin of a shared library is part of the program, so the program must link what the library links.
function(_linpoint_link_private_dependencies target library)
  set_property(TARGET ${target} APPEND PROPERTY LINK_DIRECTORIES
               "$<TARGET_PROPERTY:${library},LINK_DIRECTORIES>")
  set_property(TARGET ${target} APPEND PROPERTY LINK_OPTIONS
    "$<FILTER:$<TARGET_PROPERTY:${library},LINK_OPTIONS>,INCLUDE,^(--coverage|-fprofile-|-fopenmp|-l|-L)>")

  # An imported target is known only in the folder that found it, so the names have to stay with the library.
  # They go into its interface, for programs with twins alone. $<1:...> keeps export() from looking them up.
  get_property(done TARGET ${library} PROPERTY _LINPOINT_SHOWS_DEPENDENCIES)
  get_property(private TARGET ${library} PROPERTY LINK_LIBRARIES)
  if(private AND NOT done)
    set_property(TARGET ${library} PROPERTY _LINPOINT_SHOWS_DEPENDENCIES TRUE)
    set(has_twin "$<BOOL:$<TARGET_PROPERTY:_LINPOINT_HAS_TWIN>>")
    set_property(TARGET ${library} APPEND PROPERTY INTERFACE_LINK_LIBRARIES
                 "$<BUILD_INTERFACE:$<${has_twin}:$<LINK_ONLY:$<1:${private}>>>>")
  endif()
endfunction()
