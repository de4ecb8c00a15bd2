// Runs the built program as a user's shell would.
#pragma once

#include <string>
#include <vector>

#include <linpoint/value.hpp>

#include "checker/tests/scratch.hpp"

namespace linpoint::detail::testing {

struct Outcome {
  int exit_code;
  std::string out;
  std::string err;

  /// Standard output as JSON Lines. Throws if it holds anything else.
  std::vector<Value> json() const;
};

/// Runs a shell command in `folder`, with `linpoint` on the path and $SOURCE as the project's root.
Outcome run(const Scratch& folder, const std::string& command);
Outcome run(const std::string& command);

/// Has the verifier replay the linearization in a line of --json.
void expect_legal_order(const std::string& file, Value line);

}  // namespace linpoint::detail::testing
