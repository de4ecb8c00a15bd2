#include "checker/models/counter/supply.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace linpoint::detail {

CounterSupply::CounterSupply(const CounterModel& model, const Timeline& timeline) {
  std::map<std::int64_t, Indices> by_amount;
  Totals totals{0, 0, 0};
  for (Index p = 0; p < timeline.size(); ++p) {
    const Call call = timeline.call(p);
    if (!call.pending || call.verb == CounterModel::kRead || model.number(call) == 0) continue;
    const std::int64_t amount = model.number(call);
    by_amount[amount].push_back(p);
    divisor_ = std::gcd(divisor_, amount);
    totals.position = p;
    (amount < 0 ? totals.down : totals.up) += amount;
    totals_.push_back(totals);
  }
  for (auto& [amount, positions] : by_amount) stocks_.push_back({amount, std::move(positions)});
  std::ranges::stable_sort(stocks_, {}, [](const Stock& stock) { return -std::abs(stock.amount); });
}

bool CounterSupply::might_cover(std::int64_t paid, std::int64_t gap, Index horizon) const {
  const auto end = std::ranges::upper_bound(totals_, horizon, {}, &Totals::position);
  if (end == totals_.begin() || gap % divisor_ != 0) return false;
  const Totals& begun = *std::prev(end);
  return (gap < 0 ? begun.down : begun.up) != 0 && paid + gap >= begun.down &&
         paid + gap <= begun.up;
}

/// Writes a gap as a sum of exactly so many changes, within a fixed effort.
struct CounterSupply::Splitter {
  static constexpr std::size_t kMostWays = 4;

  void split(std::size_t from, std::int64_t gap, std::int64_t terms) {
    if (terms == 0 && gap == 0) ways.push_back(usage);
    for (std::size_t i = from; terms != 0 && i < stocks.size() && effort-- > 0; ++i) {
      const std::int64_t amount = stocks[i].amount;
      if (std::abs(gap) > terms * std::abs(amount)) return;
      for (auto n = static_cast<Index>(std::min<std::int64_t>(terms, left[i]));
           n > 0 && ways.size() < kMostWays && effort-- > 0; --n) {
        usage[i] += n;
        split(i + 1, gap - n * amount, terms - n);
        usage[i] -= n;
      }
    }
  }

  const std::vector<Stock>& stocks;
  Usage usage;
  std::int64_t effort;
  Usage left = {};
  std::vector<Usage> ways = {};
};

std::vector<CounterSupply::Usage> CounterSupply::covers(const Usage& used, std::int64_t gap,
                                                        Index horizon) const {
  Splitter splitter{stocks_, used, 2000 + 4 * std::ssize(stocks_)};
  std::int64_t fewest = 0;
  std::int64_t rest = std::abs(gap);
  for (std::size_t i = 0; i < stocks_.size(); ++i) {
    const auto& [amount, positions] = stocks_[i];
    const auto begun = std::ranges::upper_bound(positions, horizon) - positions.begin();
    splitter.left.push_back(static_cast<Index>(begun) - used[i]);
    if ((amount < 0) != (gap < 0) || rest <= 0) continue;
    const std::int64_t n =
        std::min<std::int64_t>(splitter.left[i], (rest - 1) / std::abs(amount) + 1);
    fewest += n;
    rest -= n * std::abs(amount);
  }
  for (std::int64_t extra = 0; rest <= 0 && extra < 4; ++extra)
    splitter.split(0, gap, fewest + extra);
  return std::move(splitter.ways);
}

}  // namespace linpoint::detail
