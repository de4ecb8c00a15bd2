// What the functions of the C and C++ libraries read and write for their caller.
#pragma once

#include <array>
#include <string_view>

#include "harness/execution/run.hpp"

namespace linpoint::detail {

/// The function's entry in the table, or null if it has none.
const char* accesses_of(std::string_view function);

/// What a report calls the variable of libc that an entry announces at this address; or null.
const char* variable_of_libc_at(std::uintptr_t address);

/// Announces the accesses of such an entry, just before the call.
void announce_accesses(Run& run, const char* entry, const std::array<long, 6>& arguments,
                       const void* pc);

/// Announces one of them. A write should come last: its value is noted at the next hook, and one
/// that changes only later makes a race look harmless.
void announce_for_library(Run& run, const void* address, std::size_t size, Access::Kind kind,
                          const void* pc);
/// The same for a string, of which at most `most` bytes are read.
void announce_string(Run& run, const char* text, const void* pc, std::size_t most = SIZE_MAX);

}  // namespace linpoint::detail
