#include "checker/semantics/verify.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace linpoint::detail {
namespace {

/// The first step of the call that is not placed yet, or kNone. `placed` counts them by call.
Index next_step(const BoundHistory& history, Index call, Indices& placed) {
  if (call >= placed.size()) return kNone;
  if (!history.lowering) return placed[call]++ == 0 ? call : kNone;
  const Indices& origin = history.lowering->origin;
  const auto first = static_cast<Index>(std::ranges::lower_bound(origin, call) - origin.begin());
  const Index step = first + placed[call]++;
  return step < origin.size() && origin[step] == call ? step : kNone;
}

}  // namespace

std::string verify(const Semantics& model, const BoundHistory& history,
                   std::span<const Index> order) {
  const auto reference = model.reference();
  const HistoryData& calls = history.calls().data;
  Indices steps_placed(calls.ops.size(), 0);
  std::vector<bool> missing(history.data.ops.size());
  for (const Index step : history.chronological) missing[step] = true;
  // No operation may be placed after one that it precedes. It is enough to compare each with two of
  // those placed so far: the last to be invoked, and the last to be invoked on its own thread.
  Index latest = kNone;
  std::vector<Index> latest_on(history.data.threads.size(), kNone);
  const auto comes_too_late = [&](Index step, Index& rival) {
    if (rival != kNone && history.precedes(step, rival)) return true;
    if (rival == kNone || history.earlier(rival, step)) rival = step;
    return false;
  };
  Index previous = kNone;
  for (const Index id : order) {
    const Index step = next_step(history, id, steps_placed);
    if (step == kNone || !missing[step]) return fmt::format("#{} is unknown or repeated", id);
    missing[step] = false;
    const Index thread = history.op(step).thread;
    if (comes_too_late(step, latest) ||
        (thread != kNone && comes_too_late(step, latest_on[thread]))) {
      return fmt::format("#{} is placed after an operation that it precedes", id);
    }
    if (model.atomic_calls() && !calls.ops[id].pending && steps_placed[id] > 1 && previous != id)
      return fmt::format("#{} is interrupted", id);
    if (previous != kNone && calls.ops[previous].waiting && !calls.ops[id].waiting)
      return fmt::format("#{} is placed after a call that waits for good", id);
    if (!reference->apply(history.call(step), thread)) return fmt::format("#{} is illegal", id);
    previous = id;
  }
  for (const Index step : history.chronological) {
    if (missing[step] && !history.op(step).pending)
      return fmt::format("#{} is missing", history.call_of(step));
  }
  return {};
}

}  // namespace linpoint::detail
