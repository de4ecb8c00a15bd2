// Runs a subject in a child process, so that a crash or a hang is a finding and not the end.
#pragma once

#include <functional>
#include <string>

#include "harness/journal.hpp"

namespace linpoint::detail {

struct Ending {
  enum How { finished, refused, crashed, hung, stopped };
  How how = finished;
  /// What the child returned; the `Error` that it met; or what became of it, as "was killed by
  /// ...".
  std::string text;
};

/// Ends the child process from any of its threads.
[[noreturn]] void end_child(Ending::How how, const std::string& text);

/// "threw std::runtime_error: ...", from inside a catch block.
std::string describe_exception();
/// "was killed by SIGSEGV (Segmentation fault)"
std::string describe_signal(int number);

/// Calls `work` in a child, and `tick` a few times a second here. The child is killed if the
/// journal shows no operation returning for `hang_seconds`, on an interrupt, or when this process
/// ends.
Ending run_in_child(const std::function<std::string()>& work, const Journal& journal,
                    double hang_seconds, const std::function<void()>& tick);

}  // namespace linpoint::detail
