# A target of the user's own making, under ThreadSanitizer.
add_executable(sanitized sanitized.cpp)
linpoint_instrument(sanitized)
target_link_libraries(sanitized PRIVATE linpoint::main -fsanitize=thread)
target_compile_options(sanitized PRIVATE -fsanitize=thread)

enable_testing()
add_test(NAME sanitizer.ok COMMAND sanitized stress "ok/*" --seed 1 --time 700ms --hang-timeout 1m)
add_test(NAME sanitizer.race COMMAND sanitized stress bug/race --seed 1 --time 300ms --hang-timeout 1m)
set_tests_properties(sanitizer.race PROPERTIES PASS_REGULAR_EXPRESSION
                     "ThreadSanitizer: data race[^\n]*\n[^\n]*\n[^\n]*Tallied.*exited with status 66")

# AddressSanitizer brings its own allocator, which must never be given a block of explore's heap.
add_executable(allocator allocator.cpp prebuilt.cpp)
linpoint_instrument(allocator SOURCES allocator.cpp)
target_link_libraries(allocator PRIVATE linpoint::main -fsanitize=address)
target_compile_options(allocator PRIVATE -fsanitize=address -fsized-deallocation)
add_test(NAME sanitizer.allocator COMMAND allocator explore "*" --seed 1 --schedules 2000 --time 1m)
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  # Its static runtime's delete wins over linpoint's. That must not be blamed on the subject.
  set_tests_properties(sanitizer.allocator PROPERTIES PASS_REGULAR_EXPRESSION "UNKNOWN.*-shared-libasan")
endif()
