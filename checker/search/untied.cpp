#include "checker/search/untied.hpp"

namespace linpoint::detail {

Untied::Untied(const Timeline& tied) : timeline_(tied) {
  Indices last(tied.size(), tied.size());  // By the old position; `size` until it responds.
  std::vector<Index> held;
  const auto invoke = [&](Index p) {
    const Index previous = tied.tied_predecessor(p);
    if (previous != kNone && last[previous] == tied.size()) return false;
    origins_.push_back(p);
    return true;
  };
  Index next = 0;
  for (const Index p : tied.by_deadline()) {
    for (; next <= tied.last[p]; ++next) {
      if (!invoke(next)) held.push_back(next);
    }
    last[p] = count(origins_) - 1;
    std::erase_if(held, invoke);
  }
  while (next < tied.size()) origins_.push_back(next++);

  for (Index p = 0; p < tied.size(); ++p) {
    ids_.push_back(tied.ids[origins_[p]]);
    timeline_.last[p] = last[origins_[p]];
  }
  timeline_.ids = ids_;
  timeline_.after.clear();
}

}  // namespace linpoint::detail
