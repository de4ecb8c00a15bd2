file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^tests/")
linpoint_component(checker ${sources})
target_link_libraries(linpoint_checker PUBLIC nlohmann_json::nlohmann_json Threads::Threads)

linpoint_unit_tests(checker_tests linpoint::checker)
