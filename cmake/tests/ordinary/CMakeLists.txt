# A user's project with the layouts and settings that real ones have. `scripts/test-package projects` runs it.
#
# Nothing here enables testing or the C language, and the programs come before the libraries that they link.
cmake_minimum_required(VERSION 3.25)
project(ordinary CXX)

find_package(linpoint REQUIRED)

add_subdirectory(programs)
add_subdirectory(libraries)

# The libraries do not get these, so their twins must not.
add_compile_definitions(TOP_FOLDER_ONLY SETTING=0)
string(APPEND CMAKE_CXX_FLAGS " -DTOP_FLAGS_ONLY")
