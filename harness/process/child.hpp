// Runs a subject in a child process, so that a crash or a hang can be reported, and does not take
// linpoint down with it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "harness/process/output.hpp"

namespace linpoint::detail {

/// How a child process ended.
struct ChildExit {
  enum How { finished, refused, crashed, hung, stopped, unknown };
  How how = finished;
  /// For `finished`, what the child returned. For `refused`, the message of its `Error`. Otherwise
  /// a phrase that continues "the subject ...", such as "was killed by ..."; for `unknown`, the
  /// phrase says what it does that we cannot follow.
  std::string text;
  std::string output = {};   // What it has printed and not forgotten. See output.hpp.
  std::string interim = {};  // What it last gave to `send_interim_result`, if anything.
};

/// Gives the parent a result to fall back on, in case the child never returns a better one. `line`
/// has no newline.
void send_interim_result(const std::string& line);

/// Ends the child process from any of its threads.
[[noreturn]] void end_child(ChildExit::How how, const std::string& text);

/// "threw std::runtime_error: ...", from inside a catch block.
std::string describe_exception();
/// "was killed by SIGSEGV (Segmentation fault)"
std::string describe_signal(int number);

/// The same for a status from waitpid, or "exited with status 1".
std::string describe_status(int status);

/// What the parent can see of a running child.
struct Pulse {
  std::uint64_t progress;  // Changes whenever the subject gets somewhere.
  bool checking;           // The child runs our code, not the subject's, and so may take longer.
};

/// Work for a child, and a function with which the parent checks on it a few times a second.
struct Job {
  std::function<std::string()> work;
  std::function<Pulse()> take_pulse;
};

/// Runs each job in a child, side by side. A child is killed, with any process group that it leads,
/// if it makes no progress for `hang_seconds`, on an interrupt, or when this process ends. Once one
/// has ended in a way that `is_decisive`, the others are stopped.
std::vector<ChildExit> run_in_children(const std::vector<Job>& jobs, double hang_seconds,
                                       const std::function<bool(const ChildExit&)>& is_decisive);

inline ChildExit run_in_child(const std::function<std::string()>& work, double hang_seconds,
                              const std::function<Pulse()>& take_pulse) {
  return run_in_children({{work, take_pulse}}, hang_seconds,
                         [](const ChildExit&) { return true; })[0];
}

}  // namespace linpoint::detail
