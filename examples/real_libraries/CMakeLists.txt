# Debian's concurrent containers, unmodified. `scripts/setup libraries` installs them.
cmake_minimum_required(VERSION 3.25)
project(real_libraries CXX)

find_package(linpoint REQUIRED)
find_package(TBB REQUIRED)

# A program each, so that one library's thread-local storage does not slow the others under explore.
foreach(library boost tbb moodycamel atomic_queue xenium)
  linpoint_add_test(${library}_test ${library}.cpp LIBRARIES TBB::tbb TIME 1s
                    SUBJECTS "${library}/*" ARGS --seed 1)
endforeach()

# These are not linearizable. docs/subjects.md says why.
foreach(library moodycamel atomic_queue)
  add_test(NAME ${library}_test.strict
           COMMAND ${library}_test explore "strict/*" --seed 1 --time 5m --json)
  set_tests_properties(${library}_test.strict PROPERTIES
                       PASS_REGULAR_EXPRESSION "\"verdict\":\"violation\"")
endforeach()
