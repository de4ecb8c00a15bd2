#ifdef __cpp_exceptions
#error "The twin lacks a flag from add_definitions."
#endif
