cmake_minimum_required(VERSION 3.25)
project(linpoint VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A linearizability checker and stress tester for C++")

option(LINPOINT_BUILD_PROGRAM "Build the linpoint program and its subjects" ${PROJECT_IS_TOP_LEVEL})
if(PROJECT_IS_TOP_LEVEL)
  find_package(GTest CONFIG QUIET)
endif()
include(CMakeDependentOption)
cmake_dependent_option(LINPOINT_BUILD_TESTS "Build linpoint's own tests" ON
                       "PROJECT_IS_TOP_LEVEL;TARGET GTest::gmock" OFF)
option(LINPOINT_INSTALL "Install and package linpoint" ${PROJECT_IS_TOP_LEVEL})
option(LINPOINT_WERROR "Treat warnings as errors" OFF)
set(LINPOINT_SANITIZE "" CACHE STRING "Sanitizers for linpoint's own build, such as thread")

include(cmake/Project.cmake)
include(cmake/Instrument.cmake)
include(cmake/AddTest.cmake)

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(spdlog REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Boost CONFIG REQUIRED COMPONENTS context)

if(LINPOINT_BUILD_TESTS)
  enable_testing()
endif()

add_subdirectory(checker)
add_subdirectory(harness)
if(LINPOINT_BUILD_PROGRAM OR LINPOINT_BUILD_TESTS)
  add_subdirectory(impls)
endif()
add_subdirectory(cli)
if(LINPOINT_INSTALL)
  include(cmake/Package.cmake)
endif()
