// The test frameworks whose programs `run` takes case by case. To add one, extend the table in
// frameworks.cpp.
#pragma once

#include <string>
#include <vector>

#include "harness/launch/executable.hpp"

namespace linpoint::detail {

using CommandLine = std::vector<std::string>;

/// Each word after a space, quoted for a shell.
std::string quoted_words(const CommandLine& words);

struct TestCase {
  std::string name;
  CommandLine command;  // Runs only this case.
};

struct Framework {
  const char* name;
  bool (*is_in)(const Executable& file);
  /// The arguments to add to a command, so that it lists the cases that it would run. The list goes
  /// to the file at `path`, or else to standard output.
  CommandLine (*listing)(const std::string& path);
  bool lists_in_file;
  std::vector<TestCase> (*cases)(const CommandLine& command, std::string_view list);
  /// What the program prints when its filter matches nothing. It may then exit with 0.
  const char* ran_nothing;
  /// The argument that makes a failed check stop in a debugger.
  const char* breaks;
};

/// Null if it has none.
const Framework* framework_in(const Executable& file);

}  // namespace linpoint::detail
