// Overwrites loaded code, and remembers what the compiler had put there.
#pragma once

#include <cstdint>
#include <span>

namespace linpoint::detail::platform {

/// False if the code cannot be made writable. No thread may be in the middle of the bytes.
bool overwrite_code(std::uintptr_t address, std::span<const std::uint8_t> bytes);
/// Fills `out` with the code at `address`, as it was before any of it was overwritten.
void read_original_code(std::uintptr_t address, std::span<std::uint8_t> out);

/// The start of the function that holds `address`, by the tables for unwinding; 0 if there is none.
std::uintptr_t function_at(std::uintptr_t address);

}  // namespace linpoint::detail::platform
