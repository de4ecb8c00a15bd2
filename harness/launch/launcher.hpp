// Starts a program with the runtime loaded into it, and collects what the runtime has found.
#pragma once

#include "harness/explore/answer.hpp"
#include "harness/launch/frameworks.hpp"
#include "harness/launch/request.hpp"
#include "harness/record/journal.hpp"

namespace linpoint::detail {

class Launcher {
 public:
  /// Throws `Error` if the runtime is not installed.
  explicit Launcher(const Executable& file);

  /// Runs the command, and returns when it has ended. Call this in a child process whose output is
  /// captured. Of the request, only the name, the options and the saved failure need be filled in.
  SearchAnswer launch(const CommandLine& command, Request request, Journal& journal) const;
  /// Runs the command under gdb, as `run_gdb` does. Throws `Error`.
  int debug(const std::string& gdb, CommandLine command, Request request) const;

 private:
  [[noreturn]] void become(const CommandLine& command, const std::string& request_path) const;

  std::optional<Descriptor> folder_;  // The runtime's, if its path cannot be preloaded.
  std::string preload_;
  Descriptor input_ = Descriptor::in_memory();
};

}  // namespace linpoint::detail
