# A library keeps its own language standard and its -O0 in the twin.
add_library(old_library STATIC old.cpp)
set_target_properties(old_library PROPERTIES CXX_STANDARD 14)
target_compile_options(old_library PRIVATE -O0)

add_executable(standard standard.cpp)
target_link_libraries(standard PRIVATE old_library linpoint::main)
linpoint_instrument(standard)
enable_testing()
add_test(NAME standard COMMAND standard explore "*" --json)
set_tests_properties(standard PROPERTIES PASS_REGULAR_EXPRESSION "\"kind\":\"use-after-free\"")
