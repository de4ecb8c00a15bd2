// How much of a structure's code a pass of explore ran.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

namespace linpoint::detail {

struct Reached {
  struct Count {
    std::uint32_t total = 0;
    std::uint32_t ran = 0;
    std::uint32_t overlapped = 0;  // Ran while another call was in flight.
  };

  /// A source line with atomic operations or branches.
  struct Line {
    std::string file;  // In full.
    int line = 0;
    Count atomics = {};
    Count branches = {};

    /// Whether one of them never ran.
    bool missed() const { return atomics.ran < atomics.total || branches.ran < branches.total; }
    /// Whether one of them ran, but never while another call was in flight.
    bool alone() const {
      return atomics.overlapped < atomics.ran || branches.overlapped < branches.ran;
    }
  };

  Count atomics;
  Count branches;
  std::vector<Line> lines;  // By file, then by number.
};

/// The counts, and the first few lines that never ran.
std::string reached_text(const Reached& reached);
/// The `reached` object of `--json`.
nlohmann::ordered_json reached_json(const Reached& reached);
/// The marked source, for the page. It shows at most `most_lines`, and only the numbers of lines
/// in a file that cannot be read.
nlohmann::json reached_source(const Reached& reached, std::size_t most_lines);

}  // namespace linpoint::detail
