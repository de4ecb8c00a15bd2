# Subjects that use ordinary C++ and POSIX: library calls, time, descriptors and odd corners of the man pages.
# Those named ok/ must pass and those named bug/ must fail. scripts/test-programs builds and runs them.
cmake_minimum_required(VERSION 3.25)
project(edge C CXX)

find_package(linpoint REQUIRED)
file(GLOB sources *.c *.cpp)
add_executable(edge ${sources})
target_compile_options(edge PRIVATE -w)
target_link_libraries(edge PRIVATE linpoint::main atomic)
linpoint_instrument(edge)
