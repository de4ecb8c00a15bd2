// Where an exception goes from a call, by the tables of the Itanium C++ ABI.
#pragma once

#include <cstdint>
#include <optional>

namespace linpoint::detail {

/// The code in the caller that runs if the call with this return address throws, or 0 if there is
/// none. Nothing if the tables have a form that GCC and Clang do not usually give them.
std::optional<std::uintptr_t> landing_pad_of(std::uintptr_t return_address);

}  // namespace linpoint::detail
