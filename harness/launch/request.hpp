// What `linpoint run` tells its runtime, which is loaded into each process of the program.
//
// The two share only files in memory, which the launcher holds open, and which a process opens by
// their paths under /proc. So they survive a wrapper that closes descriptors.
#pragma once

#include <sys/types.h>

#include <string>

#include <linpoint/run.hpp>

#include "checker/base/values.hpp"

namespace linpoint::detail {

/// The variable that holds the path of the request.
inline constexpr std::string_view kRequestVariable = "LINPOINT_REQUEST";

struct Request {
  std::string name;  // Of the program or the test case.
  RunOptions options;
  Value saved = {};  // The meta of a failure to replay, or null.

  // Paths.
  std::string journal = {};
  /// Each process that has searched appends a `SearchAnswer` to this file, on one line.
  std::string answers = {};
  std::string output = {};
  std::string input = {};  // What has been read so far from a standard input that is a pipe.
  ino_t input_pipe = 0;
  /// The saved schedule is run once, in the process that a debugger has started.
  bool debugs = false;

  std::string encode() const;
  static Request decode(std::string_view text);
};

}  // namespace linpoint::detail
