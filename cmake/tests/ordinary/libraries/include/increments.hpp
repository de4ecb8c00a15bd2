// Ways to add one to a count. All but `increment_atomically` can lose an update.
#pragma once

extern "C" {
void increment_in_own_c(int* count);
void increment_in_c(int* count);
void increment_in_object(int* count);
void increment_in_nested_object(int* count);
void increment_in_interface_source(int* count);
}

void increment_atomically(int* count);
void increment_in_static(int* count);
void increment_through_c(int* count);
void increment_through_object(int* count);
[[gnu::visibility("default")]] void increment_in_shared(int* count);

using Increment = void (*)(int*);
/// Set by a static initializer that nothing refers to.
Increment& plugin();

/// 1, once the shared library has been initialized.
[[gnu::visibility("default")]] int step_of_shared();
int process_that_initialized();
