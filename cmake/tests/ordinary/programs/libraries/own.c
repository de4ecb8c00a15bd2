#if !defined(FROM_COMPILE_FLAGS) || !defined(FROM_SOURCE) || !defined(FROM_PRECOMPILED_HEADER) || \
    __STDC_VERSION__ != 199901L
#error "The twin lacks a setting of the program."
#endif

void increment_in_own_c(int* count) { *count = *count + 1; }
