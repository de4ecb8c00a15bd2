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
      bit_of_(timeline.size(), kNone),
      next_(timeline.size() + 1),
      previous_(timeline.size() + 1),
      done_(timeline.size(), 0) {
  const Index size = timeline.size();
  order_.reserve(size);
  std::erase_if(by_deadline_, [&](Index p) { return left_out[p]; });
  for (Index i = 0; i < by_deadline_.size(); ++i) rank_[by_deadline_[i]] = i;

  Index bit_count = 0;
  std::vector<Index> free_bits;
  for (Index p = 0, closed = 0; p < size; ++p) {
    if (timeline.pending(p) || left_out[p]) continue;
    while (timeline.last[by_deadline_[closed]] < p) {
      free_bits.push_back(bit_of_[by_deadline_[closed++]]);
    }
    if (free_bits.empty()) free_bits.push_back(bit_count++);
    bit_of_[p] = free_bits.back();
    free_bits.pop_back();
  }
  split_ = (bit_count + 63) / 64;
  bit_count = static_cast<Index>(split_ * 64);

  Index tail = size;
  for (Index p = 0; p < size; ++p) {
    if (left_out[p]) continue;
    if (timeline.pending(p)) bit_of_[p] = bit_count++;
    next_[tail] = p;
    previous_[p] = std::exchange(tail, p);
  }
  next_[tail] = size;
  previous_[size] = tail;
  bits_.resize((bit_count + 63) / 64);
}

}  // namespace linpoint::detail
