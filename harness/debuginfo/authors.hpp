// Tells the subject's source files from those that a trace should see through.
#pragma once

#include <cstdint>
#include <string_view>

namespace linpoint::detail::debuginfo {

enum class Author : std::uint8_t {
  subject,   // The user, or a library under test.
  standard,  // The C and C++ libraries, the compiler's headers, Boost.Atomic and test frameworks.
  linpoint,
};

Author author_of(std::string_view path);

}  // namespace linpoint::detail::debuginfo
