file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^tests/")
linpoint_component(harness ${sources})
target_link_libraries(linpoint_harness PUBLIC linpoint::checker)

linpoint_unit_tests(harness_tests linpoint::harness)
