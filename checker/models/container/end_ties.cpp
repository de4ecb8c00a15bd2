#include "checker/models/container/end_ties.hpp"

namespace linpoint::detail {

EndTies::EndTies(const Timeline& timeline, const BigVector<Effect>& effects)
    : any_(timeline.tied()), links_(timeline.after.size()), when_(timeline.size(), kNone) {
  const auto at_front = [&](Index p) {
    return effects[p] != Effect::add && effects[p] != Effect::none;
  };
  for (Index p = 0; p < links_.size(); ++p) {
    Links& own = links_[p];
    own.is_add = effects[p] == Effect::add;
    const Index before = timeline.after[p];
    if (before == kNone) continue;
    own.involved = links_[before].involved = true;
    own.add_before = links_[before].is_add ? before : links_[before].add_before;
    own.front_before = at_front(before) ? before : links_[before].front_before;
    if (at_front(p) && own.add_before != kNone)
      own.next_follower = std::exchange(links_[own.add_before].first_follower, p);
  }
}

bool EndTies::lets_go(Index p) const {
  return !any_ ||
         (done(links_[p].front_before) && (!links_[p].is_add || done(links_[p].add_before)));
}

bool EndTies::is_due(Index add, Index p) const {
  for (Index q = links_[add].first_follower; q != kNone; q = links_[q].next_follower) {
    if (q == p || done(q)) return true;
  }
  return false;
}

std::optional<EndTies::Choice> EndTies::puts_ahead(Index rival, Index add) const {
  const Index before = links_[add].front_before;
  if (before == kNone) return std::nullopt;
  for (Index q = links_[rival].first_follower; q != kNone; q = links_[q].next_follower) {
    if (stands({q, before})) return Choice{q, before};
  }
  return std::nullopt;
}

}  // namespace linpoint::detail
