cmake_minimum_required(VERSION 3.25)
project(my_queue CXX)

# Use an installed linpoint, or give -DLINPOINT_GIT=<url> to fetch one.
if(LINPOINT_GIT)
  include(FetchContent)
  FetchContent_Declare(linpoint GIT_REPOSITORY ${LINPOINT_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(linpoint)
else()
  find_package(linpoint REQUIRED)
endif()

linpoint_add_test(my_queue_test my_queue_test.cpp)

if(MY_QUEUE_BUG)
  target_compile_definitions(my_queue_test PRIVATE MY_QUEUE_BUG)
endif()
