file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
linpoint_component(main ${sources})
linpoint_optimize_lightly(linpoint_main "")
target_compile_definitions(linpoint_main PRIVATE LINPOINT_VERSION="${PROJECT_VERSION}")
target_link_libraries(linpoint_main PUBLIC linpoint::harness PRIVATE $<BUILD_INTERFACE:CLI11::CLI11>)
if(linpoint_with_libcxx)
  # Only its headers. Even spdlog::spdlog_header_only links the system's fmt.
  target_compile_definitions(linpoint_main PRIVATE SPDLOG_FMT_EXTERNAL)
  target_include_directories(linpoint_main SYSTEM PRIVATE
                             $<TARGET_PROPERTY:spdlog::spdlog,INTERFACE_INCLUDE_DIRECTORIES>)
else()
  target_link_libraries(linpoint_main PRIVATE spdlog::spdlog)
endif()

if(TARGET linpoint_runtime)
  # The command line with no subjects, for the tests that linpoint_add_run_test registers.
  add_executable(linpoint_launcher main.cpp)
  add_executable(linpoint::launcher ALIAS linpoint_launcher)
  target_link_libraries(linpoint_launcher PRIVATE linpoint::main)
  add_dependencies(linpoint_launcher linpoint_runtime)
  linpoint_beside_runtime(linpoint_launcher OUTPUT_NAME linpoint EXPORT_NAME launcher)
  if(TARGET linpoint)
    add_dependencies(linpoint linpoint_runtime)
  endif()

  # What pkg-config links. All of its user's executable is instrumented, so linpoint must be apart from that.
  add_library(linpoint_shared SHARED $<TARGET_OBJECTS:linpoint_main> $<TARGET_OBJECTS:linpoint_harness>
              $<TARGET_OBJECTS:linpoint_checker>)
  target_link_libraries(linpoint_shared PRIVATE linpoint::main)
  linpoint_beside_runtime(linpoint_shared OUTPUT_NAME linpoint)
  linpoint_export_hooks(linpoint_shared library)
endif()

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
    if(TARGET linpoint_runtime)
      add_test(NAME Run.Quick COMMAND Python3::Interpreter
               ${CMAKE_CURRENT_SOURCE_DIR}/tests/run_test.py $<TARGET_FILE:linpoint> Quick)
      set_tests_properties(Run.Quick PROPERTIES TIMEOUT 900)
    endif()
  endif()
endif()
