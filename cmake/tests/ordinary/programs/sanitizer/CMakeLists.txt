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
