# A twin would lack this flag and fail to compile, so the library is left out with a warning.
add_definitions(-fno-exceptions)
add_library(hidden_flags STATIC no_exceptions.cpp)
