// Runs a subject in a child process, so that a crash or a hang is a finding and not the end.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace linpoint::detail {

/// How a child process ended.
struct ChildExit {
  enum How { finished, refused, crashed, hung, stopped };
  How how = finished;
  /// What the child returned; the `Error` that it met; or what became of it, as "was killed by
  /// ...".
  std::string text;
};

/// How the text for a failed `assert` begins.
inline constexpr std::string_view kFailedAssertion = "failed the assertion ";

/// Ends the child process from any of its threads.
[[noreturn]] void end_child(ChildExit::How how, const std::string& text);

/// "threw std::runtime_error: ...", from inside a catch block.
std::string describe_exception();
/// "was killed by SIGSEGV (Segmentation fault)"
std::string describe_signal(int number);

/// What the parent can see of a running child.
struct Pulse {
  std::uint64_t progress;  // Changes whenever the subject gets somewhere.
  bool checking;           // The child runs our code, not the subject's, and so may take longer.
};

/// Calls `work` in a child, and `take_pulse` here a few times a second. The child is killed if it
/// makes no progress for `hang_seconds`, on an interrupt, or when this process ends.
ChildExit run_in_child(const std::function<std::string()>& work, double hang_seconds,
                       const std::function<Pulse()>& take_pulse);

}  // namespace linpoint::detail
