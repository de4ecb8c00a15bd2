# The library that `linpoint run` loads into a program. See start.cpp.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/last.cpp$")
add_library(linpoint_runtime SHARED ${sources})
add_library(linpoint_runtime_last STATIC EXCLUDE_FROM_ALL last.cpp)
set_target_properties(linpoint_runtime_last PROPERTIES POSITION_INDEPENDENT_CODE ON)
linpoint_own_target(linpoint_runtime)
linpoint_own_target(linpoint_runtime_last)

# It names the archives and not their targets, which would bring in shared C++ libraries. Its use of the C++
# library must stay out of the program's sight, whichever one the program has.
find_library(LINPOINT_CONTEXT_ARCHIVE libboost_context.a HINTS ${Boost_DIR}/../.. REQUIRED)
mark_as_advanced(LINPOINT_CONTEXT_ARCHIVE)
add_dependencies(linpoint_runtime linpoint_harness linpoint_checker)
target_include_directories(linpoint_runtime PRIVATE
                           $<TARGET_PROPERTY:linpoint_harness,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(linpoint_runtime PRIVATE
                           $<TARGET_PROPERTY:linpoint_harness,INTERFACE_COMPILE_DEFINITIONS>)
target_link_libraries(linpoint_runtime PRIVATE
  $<TARGET_FILE:linpoint_harness> $<TARGET_FILE:linpoint_checker> ${LINPOINT_CONTEXT_ARCHIVE}
  linpoint::capstone linpoint::libdw ZLIB::ZLIB atomic ${CMAKE_DL_LIBS}
  "$<LINK_LIBRARY:WHOLE_ARCHIVE,linpoint_runtime_last>")
target_link_options(linpoint_runtime PRIVATE -static-libstdc++ LINKER:--gc-sections,-z,initfirst,-z,nodelete,--as-needed)
linpoint_beside_runtime(linpoint_runtime OUTPUT_NAME tsan SUFFIX .so.2)
linpoint_export_hooks(linpoint_runtime runtime)

# A program asks for the sanitizer by one of several names. These empty libraries answer to the others.
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
foreach(alias IN LISTS linpoint_runtime_aliases)
  string(REGEX MATCH "^linpoint_alias_(.*)(\\.so.*)$" parts ${alias})
  add_library(${alias} SHARED ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
  set_target_properties(${alias} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_link_options(${alias} PRIVATE -nostdlib LINKER:-z,noseparate-code,-z,norelro)
  linpoint_beside_runtime(${alias} OUTPUT_NAME ${CMAKE_MATCH_1} SUFFIX ${CMAKE_MATCH_2})
  add_dependencies(linpoint_runtime ${alias})
endforeach()
