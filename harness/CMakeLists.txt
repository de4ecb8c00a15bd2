file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(tests|runtime)/")
set(own_processor ${sources})
list(FILTER own_processor INCLUDE REGEX "^platform/${linpoint_processor}/")
list(FILTER sources EXCLUDE REGEX "^platform/.*/")
linpoint_component(harness ${sources} ${own_processor})
linpoint_optimize_lightly(linpoint_harness launch orders reach results trace)
if(linpoint_with_libcxx)
  target_compile_definitions(linpoint_harness PUBLIC LINPOINT_WITH_LIBCXX)
  # GCC's unwinder must come before LLVM's. launch/launcher.cpp says why.
  target_link_options(linpoint_harness PUBLIC LINKER:--push-state,--no-as-needed,-lgcc_s,--pop-state)
endif()
target_link_libraries(linpoint_harness PUBLIC linpoint::checker
                      PRIVATE Boost::context linpoint::capstone linpoint::libdw ZLIB::ZLIB atomic ${CMAKE_DL_LIBS})

# Where the launcher looks for an installed runtime.
file(CONFIGURE OUTPUT generated/install_folders.hpp CONTENT [[
#pragma once
#define LINPOINT_INSTALL_PREFIX "@CMAKE_INSTALL_PREFIX@"
#define LINPOINT_RUNTIME_FOLDER "@linpoint_runtime_folder@"
]] @ONLY)
target_include_directories(linpoint_harness PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

# The runtime takes a sanitizer's place, so it cannot be built with one.
if(NOT LINPOINT_SANITIZE)
  add_subdirectory(runtime)
endif()

linpoint_unit_tests(harness_tests linpoint::harness)
if(LINPOINT_BUILD_TESTS)
  set_property(SOURCE tests/mistakes_test.cpp
               PROPERTY COMPILE_DEFINITIONS LINPOINT_COMPILER="${CMAKE_CXX_COMPILER}")
  file(GLOB instrumented CONFIGURE_DEPENDS tests/*_subjects.cpp)
  set_property(SOURCE ${instrumented} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
  linpoint_instrument(harness_tests SOURCES ${instrumented})
endif()
