enable_language(C)
find_library(resolver resolv REQUIRED)

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
string(APPEND CMAKE_CXX_FLAGS " -DFROM_FOLDER_FLAGS")
add_compile_definitions(FROM_FOLDER)
add_compile_options(-funsigned-char)
include_directories(include)

# A static library behind an alias and an interface, with every kind of setting. Nothing may use unused.cpp.
add_library(static STATIC static.cpp unused.cpp $<$<BOOL:OFF>:never_built.cpp> $<TARGET_OBJECTS:nested>)
target_link_libraries(static PRIVATE in_c)
target_compile_definitions(static PRIVATE SETTING=1)
target_precompile_headers(static PRIVATE include/precompiled.hpp)
set_target_properties(static PROPERTIES COMPILE_FLAGS -DFROM_COMPILE_FLAGS CXX_STANDARD 14)
set_source_files_properties(static.cpp PROPERTIES COMPILE_DEFINITIONS FROM_SOURCE
                            COMPILE_OPTIONS "-DFROM_SOURCE_OPTIONS;-fno-sanitize=thread")
add_library(facade INTERFACE)
target_link_libraries(facade INTERFACE $<BUILD_INTERFACE:static>)
add_library(ordinary::facade ALIAS facade)

# Makes <name>.c during the build, with a racy function called increment_in_<name>.
function(generate name)
  add_custom_command(OUTPUT ${name}.c VERBATIM COMMAND ${CMAKE_COMMAND} -E copy
                     ${CMAKE_CURRENT_SOURCE_DIR}/racy.c ${name}.c)
  set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/${name}.c PROPERTIES
                              COMPILE_DEFINITIONS INCREMENT=increment_in_${name})
endfunction()

generate(c)
add_library(in_c STATIC c.c)
target_link_libraries(in_c PRIVATE static) # Static libraries may form a cycle.

add_library(objects OBJECT racy.c)
target_compile_definitions(objects PRIVATE INCREMENT=increment_in_object)
add_library(nested OBJECT racy.c)
target_compile_definitions(nested PRIVATE INCREMENT=increment_in_nested_object)

add_library(sources INTERFACE)
target_sources(sources INTERFACE racy.c)
target_compile_definitions(sources INTERFACE INCREMENT=increment_in_interface_source)

# A shared library with a private dependency that only this folder knows.
add_library(resolver UNKNOWN IMPORTED)
set_target_properties(resolver PROPERTIES IMPORTED_LOCATION ${resolver})
add_library(shared SHARED shared.cpp)
target_link_libraries(shared PRIVATE resolver left_out)
set_target_properties(shared PROPERTIES CXX_VISIBILITY_PRESET hidden)
export(TARGETS shared FILE shared.cmake)

add_library(plugin STATIC plugin.cpp)
target_link_libraries(plugin PRIVATE static)

add_library(left_out STATIC left_out.cpp)
set_target_properties(left_out PROPERTIES LINPOINT_INSTRUMENT OFF)

add_library(runner STATIC runner.cpp)
add_library(never_built STATIC EXCLUDE_FROM_ALL never_built.cpp)

add_subdirectory(hidden_flags)
