#include "checker/search/sources.hpp"

namespace linpoint::detail {

Sources::Sources(const Timeline& timeline, BigVector<Role> roles,
                 std::function<bool(Index, Index)> suits)
    : timeline_(timeline),
      roles_(std::move(roles)),
      suits_(std::move(suits)),
      overwrites_before_(timeline.size() + 1, kNone),
      ends_(mutator_ends()) {
  for (Index p = 0; p < timeline.size(); ++p) {
    if (overwrites(p) && !timeline.pending(p)) overwrites_before_[timeline.last[p] + 1] = p;
  }
  for (Index p = 1; p < timeline.size(); ++p) {
    if (overwrites_before_[p] == kNone ||
        (overwrites_before_[p - 1] != kNone && overwrites_before_[p - 1] > overwrites_before_[p])) {
      overwrites_before_[p] = overwrites_before_[p - 1];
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
