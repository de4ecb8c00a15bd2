#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <linpoint/result.hpp>
#include <linpoint/subject.hpp>

namespace linpoint {

struct RunOptions {
  double seconds = 2;                      ///< A failure ends the run early.
  int threads = 0;                         ///< 0 varies it.
  int ops = 0;                             ///< For each thread in a round; 0 varies it.
  std::optional<std::uint64_t> seed = {};  ///< Random if not given.
  std::uint64_t rounds = 0;                ///< Stop after this many rounds; 0 for no limit.
  std::string save = "linpoint-failures";  ///< The folder for failures; empty saves none.
  double hang_seconds = 5;                 ///< How long no operation may return.
};

/// Runs the subject on real threads, in a child process, and checks every round.
Result stress(const Subject& subject, const RunOptions& options = {});

}  // namespace linpoint
