file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^tests/")
linpoint_component(harness ${sources})
target_link_libraries(linpoint_harness PUBLIC linpoint::checker
                      PRIVATE Boost::context linpoint::libdw atomic ${CMAKE_DL_LIBS})

linpoint_unit_tests(harness_tests linpoint::harness)
if(LINPOINT_BUILD_TESTS)
  set_property(SOURCE tests/mistakes_test.cpp
               PROPERTY COMPILE_DEFINITIONS LINPOINT_COMPILER="${CMAKE_CXX_COMPILER}")
  file(GLOB instrumented CONFIGURE_DEPENDS tests/*_subjects.cpp)
  linpoint_instrument(harness_tests SOURCES ${instrumented})
endif()
