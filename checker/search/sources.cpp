#include "checker/search/sources.hpp"

namespace linpoint::detail {

Sources::Sources(const Timeline& timeline, BigVector<Role> roles,
                 std::function<bool(Index, Index)> suits)
    : timeline_(timeline),
      roles_(std::move(roles)),
      suits_(std::move(suits)),
      hiders_(timeline.size() + 1, kNone),
      ends_(mutator_ends()) {
  for (Index p = 0; p < timeline.size(); ++p) {
    if (resets(p) && !timeline.pending(p)) hiders_[timeline.last[p] + 1] = p;
  }
  for (Index p = 1; p < timeline.size(); ++p) {
    if (hiders_[p] == kNone || (hiders_[p - 1] != kNone && hiders_[p - 1] > hiders_[p])) {
      hiders_[p] = hiders_[p - 1];
    }
  }
}

Indices Sources::mutator_ends() const {
  Indices ends(timeline_.size());
  for (Index p = 0; p < timeline_.size(); ++p) {
    ends[p] = roles_[p] == Role::observer ? 0 : timeline_.last[p] + 1;
  }
  return ends;
}

}  // namespace linpoint::detail
