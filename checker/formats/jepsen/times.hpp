// Compares the :time of Jepsen's events with their order in the file. The check itself uses only
// that order.
//
// Jepsen stamps an event just before it records it, so the two may disagree a little in a sound
// file. We mention that only beside a violation, which it might explain. A gross disagreement is
// always worth a warning: a call that, by its :time, ended before an earlier call of the file
// began.
#pragma once

#include <unordered_map>

#include "checker/history/history.hpp"

namespace linpoint::detail {

class JepsenTimes {
 public:
  void invoked(Index thread, Value time, Index line);
  /// For an :ok.
  void returned(Index thread, Value time, Index line);
  void report(HistoryData& history) const;

 private:
  struct Moment {
    std::int64_t time = std::numeric_limits<std::int64_t>::min();
    Index line = 0;
  };
  struct OpenCall {
    Moment invoke;
    Moment preceding;  // The latest invoke among the calls that had returned by then.
  };
  using Lines = std::pair<Index, Index>;  // In file order, which their times contradict.

  std::unordered_map<Index, OpenCall> open_;  // By thread.
  Moment latest_return_;
  Moment latest_invoke_;  // Among the calls that have returned.
  std::optional<Lines> overlap_;
  std::optional<Lines> reversal_;
};

}  // namespace linpoint::detail
