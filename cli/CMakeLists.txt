file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
linpoint_component(main ${sources})
target_compile_definitions(linpoint_main PRIVATE LINPOINT_VERSION="${PROJECT_VERSION}")
target_link_libraries(linpoint_main PUBLIC linpoint::harness
                      PRIVATE spdlog::spdlog $<BUILD_INTERFACE:CLI11::CLI11>)

linpoint_unit_tests(cli_tests linpoint::checker)
if(LINPOINT_BUILD_TESTS)
  add_dependencies(cli_tests linpoint deep_subjects)
  target_compile_definitions(cli_tests PRIVATE LINPOINT_PROGRAM="$<TARGET_FILE:linpoint>"
                             LINPOINT_DEEP_SUBJECTS="$<TARGET_FILE:deep_subjects>")
  find_package(Python3 COMPONENTS Interpreter)
  if(Python3_FOUND)
    add_test(NAME Page.InChromium COMMAND Python3::Interpreter
             ${CMAKE_CURRENT_SOURCE_DIR}/tests/page_test.py $<TARGET_FILE:linpoint>)
    set_tests_properties(Page.InChromium PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900)
  endif()
endif()
