#include "checker/search/frontier.hpp"

namespace linpoint::detail {

Frontier Frontier::without_pending(const Timeline& timeline, std::vector<bool> needless) {
  for (Index p = 0; p < timeline.size(); ++p) needless[p] = needless[p] && timeline.pending(p);
  return {timeline, needless};
}

Frontier::Frontier(const Timeline& timeline, const std::vector<bool>& left_out)
    : timeline_(timeline),
      by_deadline_(timeline.by_deadline()),
      rank_(timeline.size(), kNone),
      lane_(timeline.size(), kNone),
      next_(timeline.size() + 1),
      previous_(timeline.size() + 1),
      done_(timeline.size(), 0) {
  const Index size = timeline.size();
  order_.reserve(size);
  std::erase_if(by_deadline_, [&](Index p) { return left_out[p]; });
  for (Index i = 0; i < by_deadline_.size(); ++i) rank_[by_deadline_[i]] = i;

  Index lanes = 0;
  std::vector<Index> free_lanes;
  for (Index p = 0, closed = 0; p < size; ++p) {
    if (timeline.pending(p) || left_out[p]) continue;
    while (timeline.last[by_deadline_[closed]] < p) {
      free_lanes.push_back(lane_[by_deadline_[closed++]]);
    }
    if (free_lanes.empty()) free_lanes.push_back(lanes++);
    lane_[p] = free_lanes.back();
    free_lanes.pop_back();
  }
  split_ = (lanes + 63) / 64;
  lanes = static_cast<Index>(split_ * 64);

  Index tail = size;
  for (Index p = 0; p < size; ++p) {
    if (left_out[p]) continue;
    if (timeline.pending(p)) lane_[p] = lanes++;
    next_[tail] = p;
    previous_[p] = std::exchange(tail, p);
  }
  next_[tail] = size;
  previous_[size] = tail;
  bits_.resize((lanes + 63) / 64);
}

}  // namespace linpoint::detail
