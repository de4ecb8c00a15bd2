# The shipped subjects as a user's project, so that another compiler can instrument them without
# building linpoint again.
cmake_minimum_required(VERSION 3.25)
project(subjects CXX)

find_package(linpoint REQUIRED)

cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../../..)
file(GLOB adapters ${root}/impls/adapters/*.cpp)
linpoint_add_test(subjects ${adapters} LIBRARIES atomic TIME 200ms ARGS --seed 1 --hang-timeout 5m
                  SUBJECTS "queue/*" "stack/*" "set/*" "counter/*" "register/*" "deque/*"
                           "map/*" "lock/*")
target_include_directories(subjects PRIVATE ${root})
target_compile_options(subjects PRIVATE -mcx16)

add_test(NAME bugs COMMAND subjects explore "buggy/*" --seed 1 --time 10m --schedules 1000000)
set_tests_properties(bugs PROPERTIES
                     PASS_REGULAR_EXPRESSION "by ABA.*by ABA.* 0 linearizable, 23 violations")
