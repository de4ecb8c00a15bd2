#include "checker/report/layout.hpp"

#include <algorithm>
#include <set>

#include "checker/base/sorting.hpp"

namespace linpoint::detail {

Layout::Layout(const HistoryData& history, const Indices& ids) : bars(ids.size()) {
  struct Row {
    Index thread;
    std::size_t latest;
    bool busy;
  };
  std::vector<Row> made;
  std::set<std::pair<std::int64_t, std::size_t>> open;  // By response.
  const auto op = [&](std::size_t i) -> const Op& { return history.ops[ids[i]]; };
  const auto close = [&](std::size_t i) {
    open.erase({op(i).response, i});
    bars[i].end = events++;
    made[bars[i].row].busy = false;
  };
  for (std::size_t i = 0; i < ids.size(); ++i) {
    while (!open.empty() && open.begin()->first < op(i).invoke) close(open.begin()->second);
    for (const Row& row : made) {
      const bool tied = row.busy && row.thread == op(i).thread && row.thread != kNone &&
                        op(row.latest).response == op(i).invoke;
      if (tied) close(row.latest);
    }
    auto row = std::ranges::find_if(
        made, [&](const Row& r) { return r.thread == op(i).thread && !r.busy; });
    if (row == made.end()) row = made.emplace(made.end());
    *row = {op(i).thread, i, true};
    bars[i] = {events++, 0, static_cast<std::size_t>(row - made.begin())};
    open.emplace(op(i).response, i);
  }
  while (!open.empty()) close(open.begin()->second);

  Indices order = iota(count(made));
  const auto name = [&](Index r) {
    return made[r].thread == kNone ? Value() : history.threads[made[r].thread];
  };
  std::ranges::stable_sort(order, value_less, name);
  Indices place(order.size());
  for (const Index r : order) {
    place[r] = count(rows);
    rows.push_back(history.thread_text(ids[made[r].latest]));
  }
  for (Bar& bar : bars) bar.row = place[bar.row];
}

Indices near_culprit(const Witness& witness, std::size_t most) {
  const Indices& ids = witness.ids;
  const auto culprit =
      static_cast<std::size_t>(std::ranges::find(ids, witness.culprit) - ids.begin());
  const std::size_t end = std::min(ids.size(), std::max(most, culprit + 1 + most / 4));
  return {ids.begin() + static_cast<std::ptrdiff_t>(end - std::min(end, most)),
          ids.begin() + static_cast<std::ptrdiff_t>(end)};
}

}  // namespace linpoint::detail
