// Finds a read of a counter that is too low or too high for any order, in linear time.
//
// A read must return at least what an earlier read returned, plus the increases that lie wholly
// between the two, plus every decrease that may lie between them. The initial value counts as a
// read. One pass over the history keeps the earlier read that gives the best such lower bound. A
// second pass, with all signs reversed, checks the upper bound.
#include "checker/models/counter/model.hpp"

namespace linpoint::detail {
namespace {

Index read_below_bound(const CounterModel& model, const Timeline& timeline,
                       const Indices& deadlines, std::int64_t sign) {
  std::int64_t floor = 0;  // The bound, but for the decreases since it was set.
  Index anchor_end = 0;    // Increases from this position on came after the earlier read.
  std::int64_t begun = 0;  // The sum of the decreases that have begun,
  std::int64_t ended = 0;  // and of those that have ended.
  struct AtInvoke {
    std::int64_t floor;
    std::int64_t ended;
  };
  BigVector<AtInvoke> at_invoke(timeline.size());
  Index opened = 0;
  for (const Index p : deadlines) {
    for (; opened <= timeline.last[p]; ++opened) {
      const Call call = timeline.call(opened);
      if (call.verb != CounterModel::kRead)
        begun += std::min<std::int64_t>(0, sign * model.number(call));
      at_invoke[opened] = {floor, ended};
    }
    const Call call = timeline.call(p);
    const std::int64_t number = sign * model.number(call);
    if (call.verb != CounterModel::kRead) {
      if (number < 0) ended += number;
      if (number > 0 && p >= anchor_end) floor += number;
    } else if (number < at_invoke[p].floor + begun) {
      return p;
    } else if (number - at_invoke[p].ended > floor) {
      floor = number - at_invoke[p].ended;
      anchor_end = opened;
    }
  }
  return kNone;
}

}  // namespace

Index read_out_of_bounds(const CounterModel& model, const Timeline& timeline) {
  const Indices deadlines = timeline.by_deadline();
  return std::min(read_below_bound(model, timeline, deadlines, 1),
                  read_below_bound(model, timeline, deadlines, -1));
}

}  // namespace linpoint::detail
