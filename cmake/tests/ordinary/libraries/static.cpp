#include <increments.hpp>

#if !defined(FROM_FOLDER) || !defined(FROM_FOLDER_FLAGS) || !defined(__CHAR_UNSIGNED__)
#error "The twin lacks a setting of the library's folder."
#elif SETTING != 1 || !defined(FROM_COMPILE_FLAGS) || !defined(FROM_PRECOMPILED_HEADER) || \
    __cplusplus != 201402L
#error "The twin lacks a setting of the library."
#elif !defined(FROM_SOURCE) || !defined(FROM_SOURCE_OPTIONS)
#error "The twin lacks a setting of this source."
#elif defined(TOP_FOLDER_ONLY) || defined(TOP_FLAGS_ONLY)
#error "The twin has a setting that the library lacks."
#endif

void increment_atomically(int* count) { __atomic_fetch_add(count, 1, __ATOMIC_SEQ_CST); }
void increment_in_static(int* count) { *count = *count + 1; }
void increment_through_c(int* count) { increment_in_c(count); }
void increment_through_object(int* count) { increment_in_nested_object(count); }

Increment& plugin() {
  static Increment chosen = increment_atomically;
  return chosen;
}
