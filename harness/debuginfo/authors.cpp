#include "harness/debuginfo/authors.hpp"

namespace linpoint::detail::debuginfo {

Author author_of(std::string_view path) {
  const auto has = [&](std::string_view part) { return path.find(part) != std::string_view::npos; };
  if (has("/include/c++/") || (has("/bits/") && (has("/c++/") || path.starts_with("/usr/"))) ||
      has("/lib/gcc/") || has("/lib/clang/") || has("/boost/atomic/") ||
      path.ends_with("/twin_prelude.h"))
    return Author::standard;
  if (has("/include/gtest/") || has("/include/gmock/") || has("/googletest/src/") ||
      has("/catch2/") || path.ends_with("/catch.hpp") || path.ends_with("/doctest.h"))
    return Author::standard;

  // In a debug build, the harness that calls the subject has debug information too.
  constexpr std::string_view kThisFile = __FILE__;
  constexpr std::string_view kHarness = kThisFile.substr(0, kThisFile.rfind("debuginfo/"));
  const bool in_harness =
      path.starts_with(kHarness) && !path.substr(kHarness.size()).starts_with("tests/");
  return in_harness || has("/include/linpoint/") ? Author::linpoint : Author::subject;
}

}  // namespace linpoint::detail::debuginfo
