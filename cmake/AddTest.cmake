# linpoint_add_test(<name> [SOURCES] <file>... [LIBRARIES <library>...]
#                   [TIME <duration>] [SUBJECTS <glob>...] [ARGS <argument>...] [OWN_MAIN])
#
# Builds the program <name> from the subjects in the sources, with instrumentation, and registers the
# CTest tests <name>.explore and <name>.stress. With OWN_MAIN, the sources or the libraries bring their
# own main (GTest::gtest_main, say), and the one test <name> runs it.
# The libraries that the project builds are instrumented too, as linpoint_instrument describes.
# Failures are saved in linpoint-failures/ in the current binary directory.
function(linpoint_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg OWN_MAIN TIME "SOURCES;LIBRARIES;SUBJECTS;ARGS")
  add_executable(${name} ${arg_UNPARSED_ARGUMENTS} ${arg_SOURCES})
  linpoint_instrument(${name})
  _linpoint_enable_testing()
  if(arg_OWN_MAIN)
    target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} linpoint::harness)
    add_test(NAME ${name} COMMAND ${name} ${arg_ARGS})
    return()
  endif()

  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} linpoint::main)
  if(NOT arg_SUBJECTS)
    set(arg_SUBJECTS "*")
  endif()
  if(arg_TIME)
    list(APPEND arg_ARGS --time ${arg_TIME})
  endif()
  foreach(command explore stress)
    add_test(NAME ${name}.${command} COMMAND ${name} ${command} ${arg_SUBJECTS} ${arg_ARGS})
  endforeach()
  set_tests_properties(${name}.stress PROPERTIES PROCESSORS 2)
endfunction()

# linpoint_add_run_test(<target> [TIME <duration>] [OPTIONS <option>...] [ARGS <argument>...])
#
# Registers the CTest test <target>.run, which gives an existing executable to `linpoint run`. OPTIONS are
# for linpoint, and ARGS for the program. From now on the target is built with -fsanitize=thread. Its
# libraries are not, unless the project gives them that flag.
function(linpoint_add_run_test target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" TIME "OPTIONS;ARGS")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "linpoint_add_run_test does not take ${arg_UNPARSED_ARGUMENTS}")
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:-fsanitize=thread;-g>")
  target_link_options(${target} PRIVATE -fsanitize=thread
    "$<$<OR:$<LINK_LANG_AND_ID:C,Clang>,$<LINK_LANG_AND_ID:CXX,Clang>>:-shared-libsan>")
  add_dependencies(${target} linpoint::launcher)
  if(arg_TIME)
    list(APPEND arg_OPTIONS --time ${arg_TIME})
  endif()
  _linpoint_enable_testing()
  add_test(NAME ${target}.run
           COMMAND linpoint::launcher run ${arg_OPTIONS} -- $<TARGET_FILE:${target}> ${arg_ARGS})
endfunction()

# CTest reaches a folder's tests only if testing is enabled in every folder above it. The calls are
# deferred because enable_testing has no effect inside a function.
function(_linpoint_enable_testing)
  set(folder ${CMAKE_CURRENT_SOURCE_DIR})
  while(folder)
    cmake_language(DEFER DIRECTORY ${folder} CALL enable_testing)
    get_directory_property(folder DIRECTORY ${folder} PARENT_DIRECTORY)
  endwhile()
endfunction()
