# Settings for linpoint's own targets. None of them reaches a project that uses linpoint.

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
option(LINPOINT_BUILD_BY_FOLDER "Compile each folder as one file: faster from scratch, slower after an edit" ON)

if(LINPOINT_SANITIZE)
  add_compile_options(-fsanitize=${LINPOINT_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${LINPOINT_SANITIZE})
endif()

_linpoint_has_libcxx(linpoint_with_libcxx 0)
if(linpoint_with_libcxx)
  _linpoint_has_libcxx(has_ranges 159999)
  if(NOT has_ranges)
    message(FATAL_ERROR "To build linpoint with libc++, use version 16 or later, which has C++20's ranges. "
                        "`linpoint run` takes programs with any libc++, however linpoint was built.")
  endif()
  set(linpoint_fmt fmt::fmt-header-only) # A system's own build goes with libstdc++.
else()
  set(linpoint_fmt fmt::fmt)
endif()

function(linpoint_own_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE ${linpoint_fmt})
  if(PROJECT_IS_TOP_LEVEL)
    # GCC 12 reports overlapping copies inside std::string that are not there (its bug 105329).
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
      $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<BOOL:${LINPOINT_WERROR}>:-Werror>)
  else()
    # A user's debug build should not slow the checker, nor their warning flags break our build.
    target_compile_options(${target} PRIVATE -O2 -w)
  endif()
endfunction()

# Where a target is built as a unity build, each folder is one file, which takes half the time.
function(linpoint_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "in/${folder}" group)
    # A program with a main of its own must be able to leave ours out.
    if(NOT IS_ABSOLUTE ${source} AND NOT source STREQUAL main.cpp)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# Folders that only write reports or run once need little optimization, and so take a third less time to
# compile. It works on the files that a unity build generates.
function(linpoint_optimize_lightly target)
  foreach(folder IN LISTS ARGN)
    string(MAKE_C_IDENTIFIER "in/${folder}" group)
    set_property(SOURCE ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_${group}_cxx.cxx
                 PROPERTY COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)
  endforeach()
endfunction()

# A component: a static library, with its public headers in include/.
function(linpoint_component name)
  add_library(linpoint_${name} STATIC ${ARGN})
  add_library(linpoint::${name} ALIAS linpoint_${name})
  linpoint_own_target(linpoint_${name})
  linpoint_group_by_folder(linpoint_${name} ${ARGN})
  set_target_properties(linpoint_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  # The shared libraries are made from these too, and let nothing replace their functions.
  target_compile_options(linpoint_${name} PRIVATE -fno-semantic-interposition)
  if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(linpoint_${name} PROPERTIES SYSTEM ON EXCLUDE_FROM_ALL ON)
  endif()
  if(LINPOINT_BUILD_BY_FOLDER)
    set_target_properties(linpoint_${name} PROPERTIES UNITY_BUILD ON)
  endif()
  target_include_directories(linpoint_${name} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
endfunction()

# One GoogleTest program from every .cpp file in tests/, linked with the given libraries.
function(linpoint_unit_tests name)
  if(NOT LINPOINT_BUILD_TESTS)
    return()
  endif()
  file(GLOB sources CONFIGURE_DEPENDS tests/*.cpp)
  add_executable(${name} ${sources})
  linpoint_own_target(${name})
  target_compile_options(${name} PRIVATE -O1) # Test code is long and spends little time itself.
  target_compile_definitions(${name} PRIVATE LINPOINT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  if(LINPOINT_BUILD_BY_FOLDER)
    target_precompile_headers(${name} PRIVATE <gmock/gmock.h>)
    # A few batches, so that they still compile in parallel. CMake leaves out a file with flags of its own.
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
  endif()
  # Subjects are never joined, here or in the instrumented twin, which shares their properties.
  list(FILTER sources INCLUDE REGEX "_subjects\\.cpp$")
  set_property(SOURCE ${sources} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
  include(GoogleTest)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 900)
endfunction()
