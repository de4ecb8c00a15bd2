add_library(linpoint_impls INTERFACE)
target_link_libraries(linpoint_impls INTERFACE atomic Threads::Threads)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_compile_options(linpoint_impls INTERFACE -mcx16)
endif()

file(GLOB adapters CONFIGURE_DEPENDS adapters/*.cpp)
add_library(linpoint_subjects OBJECT ${adapters})
linpoint_own_target(linpoint_subjects)
target_link_libraries(linpoint_subjects PUBLIC linpoint::harness linpoint_impls)

linpoint_unit_tests(impls_tests linpoint_impls)

find_package(benchmark QUIET)
if(LINPOINT_BUILD_TESTS AND TARGET benchmark::benchmark)
  add_executable(harness_benchmarks benchmarks/harness_benchmark.cpp)
  linpoint_own_target(harness_benchmarks)
  target_link_libraries(harness_benchmarks PRIVATE linpoint::harness linpoint_impls benchmark::benchmark)
endif()
