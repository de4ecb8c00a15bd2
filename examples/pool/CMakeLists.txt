cmake_minimum_required(VERSION 3.25)
project(pool CXX)

option(POOL_BUG "Build the pool with its bug" OFF)
find_package(linpoint REQUIRED)
find_package(GTest CONFIG REQUIRED)

add_executable(pool_test pool_test.cpp)
target_compile_definitions(pool_test PRIVATE $<$<BOOL:${POOL_BUG}>:POOL_BUG>)
target_link_libraries(pool_test PRIVATE GTest::gtest_main)
linpoint_add_run_test(pool_test TIME 1m OPTIONS --schedules 1000)
