#include "checker/semantics/verify.hpp"

#include <fmt/core.h>

namespace linpoint::detail {

std::string verify(const Semantics& model, const BoundHistory& history,
                   std::span<const Index> order) {
  const auto reference = model.reference();
  std::vector<bool> placed(history.data.ops.size());
  // No operation may be placed after one that it precedes. It is enough to compare each with two of
  // those placed so far: the last to be invoked, and the last to be invoked on its own thread.
  Index latest = kNone;
  std::vector<Index> latest_on(history.data.threads.size(), kNone);
  const auto comes_too_late = [&](Index id, Index& rival) {
    if (rival != kNone && history.precedes(id, rival)) return true;
    if (rival == kNone || history.earlier(rival, id)) rival = id;
    return false;
  };
  for (const Index id : order) {
    if (id >= placed.size() || placed[id]) return fmt::format("#{} is unknown or repeated", id);
    placed[id] = true;
    const Index thread = history.op(id).thread;
    if (comes_too_late(id, latest) || (thread != kNone && comes_too_late(id, latest_on[thread]))) {
      return fmt::format("#{} is placed after an operation that it precedes", id);
    }
    if (!reference->apply(history.call(id), thread)) return fmt::format("#{} is illegal", id);
  }
  for (Index id = 0; id < placed.size(); ++id) {
    if (!placed[id] && !history.op(id).pending) return fmt::format("#{} is missing", id);
  }
  return {};
}

}  // namespace linpoint::detail
