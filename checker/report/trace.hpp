// How a run's threads interleaved. It is kept in a saved failure's meta, so every report can show
// it.
#pragma once

#include <string>
#include <vector>

#include "checker/history/history.hpp"

namespace linpoint::detail {

struct TraceLine {
  int thread = 0;
  Index operation = kNone;
  bool step = false;  // One step inside an operation, rather than its call or its return.
  std::string text = {};
  std::string location = {};
  std::string code = {};
  std::string mark = {};  // Why this step matters.
  std::string file = {};  // The full path of the file in `location`.
};

struct Trace {
  // Operations are in order of invoke: the prefill, then the parallel phase, then the closing.
  Index parallel_from = 0;
  Index closing_from = 0;
  std::vector<TraceLine> lines;

  Value to_value() const;
  /// Leaves out whatever is ill-formed. The trace has no lines if the history holds none.
  static Trace of(const HistoryData& history);
};

/// The calls, with a column for each thread.
std::string scenario_text(const HistoryData& history, const Trace& trace);
/// The interleaving.
std::string trace_text(const Trace& trace);

}  // namespace linpoint::detail
