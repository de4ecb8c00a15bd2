#include "harness/debuginfo/authors.hpp"

namespace linpoint::detail::debuginfo {

Author author_of(std::string_view path) {
  const auto has = [&](std::string_view part) { return path.find(part) != std::string_view::npos; };
  if (has("/include/c++/") || (has("/bits/") && (has("/c++/") || path.starts_with("/usr/"))) ||
      has("/lib/gcc/") || has("/lib/clang/") || has("/boost/atomic/") ||
      path.ends_with("/twin_prelude.h") || path.ends_with("/twin_assembly.h"))
    return Author::standard;
  // Some builds of the libraries have debug information for their own sources.
  if (has("/libstdc++-v3/") || has("/libgcc/") || has("/libgomp/") || has("/libatomic/") ||
      has("/libcxx/src/") || has("/libcxxabi/src/"))
    return Author::standard;
  // People keep their own tests in folders named after a framework, so the file's name counts too.
  const std::string_view file = path.substr(path.rfind('/') + 1);
  if (has("/include/gtest/") || has("/include/gmock/") || has("/googletest/src/gtest") ||
      has("/googlemock/src/gmock") || (has("/catch2/") && file.starts_with("catch_")) ||
      file == "catch.hpp" || file.starts_with("catch_amalgamated.") || file == "doctest.h")
    return Author::standard;

  // In a debug build, the harness that calls the subject has debug information too.
  constexpr std::string_view kThisFile = __FILE__;
  constexpr std::string_view kHarness = kThisFile.substr(0, kThisFile.rfind("debuginfo/"));
  const bool in_harness =
      path.starts_with(kHarness) && !path.substr(kHarness.size()).starts_with("tests/");
  return in_harness || has("/include/linpoint/") ? Author::linpoint : Author::subject;
}

}  // namespace linpoint::detail::debuginfo
