linpoint_add_test(own_doctest own_doctest.cpp OWN_MAIN)

# GoogleTest, built by the project. It must not get a twin, though the library beside it does.
include(FetchContent)
set(BUILD_GMOCK OFF)
set(INSTALL_GTEST OFF)
FetchContent_Declare(googletest SOURCE_DIR ${GOOGLETEST_SOURCE})
FetchContent_MakeAvailable(googletest)

linpoint_add_test(framework framework.cpp OWN_MAIN LIBRARIES GTest::gtest_main static runner hidden_flags)
