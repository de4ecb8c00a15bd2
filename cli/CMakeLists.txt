file(GLOB sources CONFIGURE_DEPENDS *.cpp)
linpoint_component(main ${sources})
target_compile_definitions(linpoint_main PRIVATE LINPOINT_VERSION="${PROJECT_VERSION}")
target_link_libraries(linpoint_main PUBLIC linpoint::harness
                      PRIVATE spdlog::spdlog $<BUILD_INTERFACE:CLI11::CLI11>)



linpoint_unit_tests(cli_tests linpoint::checker)
if(LINPOINT_BUILD_TESTS)
  add_dependencies(cli_tests linpoint)
  target_compile_definitions(cli_tests PRIVATE LINPOINT_PROGRAM="$<TARGET_FILE:linpoint>")
endif()
