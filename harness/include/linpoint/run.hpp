#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <linpoint/result.hpp>
#include <linpoint/subject.hpp>

namespace linpoint {

struct RunOptions {
  double seconds = 2;                      ///< A failure ends the run early.
  int threads = 0;                         ///< 0 varies it.
  int ops = 0;                             ///< For each thread in a round; 0 varies it.
  std::optional<std::uint64_t> seed = {};  ///< Random if not given.
  std::uint64_t rounds = 0;                ///< The most rounds or schedules; 0 for no limit.
  std::string save = "linpoint-failures";  ///< The folder for failures; empty saves none.
  double hang_seconds = 5;                 ///< How long no operation may return.
  std::string strategy = "auto";           ///< For explore; or "random", "pct", "exhaustive".
  int preemptions = 2;                     ///< The bound of "pct"; if not 2, of "exhaustive" too.
  std::string memory = "c++";  ///< For explore; or "x86", or "sc" for interleavings only.
  std::string races = "auto";  ///< For explore; or "strict", "off".
  /// For explore: try only this scenario, such as "push(1); pop() push(2) | pop()".
  std::string scenario = {};
  int jobs = 1;  ///< For explore: how many processes search side by side.
  /// "exhaustive" treats the default value of `preemptions` as no bound. This makes it a bound.
  bool bound_preemptions = false;
  /// For explore: a thread that could run may be held back, so that another thread's sleep or timed
  /// wait ends first. This is the most seconds for which it is held back in one run.
  std::optional<double> max_delay = {};
  /// For explore: use `memory` even where the subject declares a stronger model.
  bool force_memory = false;
  /// For explore: rules in ThreadSanitizer's format, such as "race:vendor::trace".
  std::vector<std::string> suppressions = {};
  /// For explore: count system and third-party headers too in what a pass has reached.
  bool cover_all = false;
  /// For "exhaustive": split the scenarios into `parts`, and try only this one. Parts count from 0.
  int part = 0;
  int parts = 1;
};

/// Runs the subject on real threads, in a child process, and checks every round.
Result stress(const Subject& subject, const RunOptions& options = {});

/// Runs the subject under controlled schedules, in a child process, and checks every one. A failure
/// is shrunk and traced. The subject's source must be instrumented: see `linpoint_add_test`.
Result explore(const Subject& subject, const RunOptions& options = {});

/// Runs a saved failure's schedule again on the subject of that name. If the code has changed, it
/// explores the saved scenario afresh, so the file serves as a regression test.
Result replay(const std::string& path, const RunOptions& options = {});

}  // namespace linpoint
