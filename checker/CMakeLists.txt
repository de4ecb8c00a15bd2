file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(tests|fuzz)/")

set(page ${CMAKE_CURRENT_SOURCE_DIR}/report/page)
set(embed ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
add_custom_command(OUTPUT page.cpp
  COMMAND ${CMAKE_COMMAND} -DPAGE=${page} -DOUTPUT=page.cpp -P ${embed}
  DEPENDS ${embed} ${page}/style.css ${page}/timeline.js ${page}/report.js
  VERBATIM)

linpoint_component(checker ${sources} ${CMAKE_CURRENT_BINARY_DIR}/page.cpp)
linpoint_optimize_lightly(linpoint_checker report)
target_link_libraries(linpoint_checker PUBLIC nlohmann_json::nlohmann_json Threads::Threads
                      PRIVATE ZLIB::ZLIB)

linpoint_unit_tests(checker_tests linpoint::checker ZLIB::ZLIB)

if(LINPOINT_SANITIZE MATCHES fuzzer)
  add_executable(readers_fuzzer fuzz/readers_fuzzer.cpp)
  linpoint_own_target(readers_fuzzer)
  target_link_libraries(readers_fuzzer PRIVATE linpoint::checker ZLIB::ZLIB -fsanitize=fuzzer)
endif()
