#include "harness/explore/real_time.hpp"

#include <bit>

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostJudgedBytes = std::size_t{32} << 20;

}  // namespace

RealTime::RealTime(Runner& runner, const Scenario& scenario, const Reduction& search)
    : runner_(runner),
      watcher_(runner.state(), search, static_cast<int>(scenario.prefill.size()),
               static_cast<int>(count_calls(scenario))) {}

/// Two words for each record. False if a result does not fit.
bool RealTime::make_key() {
  const std::span<const Record> records = runner_.journal().records();
  const std::vector<CallWatcher::Call>& calls = watcher_.calls();
  const std::size_t first = runner_.journal().prefill().size();
  key_.resize(2 * records.size());
  for (std::size_t i = 0; i < records.size(); ++i) {
    const Record& record = records[i];
    if (record.kind == Record::Kind::text || record.kind == Record::Kind::list ||
        record.result != static_cast<std::int32_t>(record.result))
      return false;
    key_[2 * i] =
        static_cast<std::uint64_t>(record.result) << 32 | static_cast<unsigned>(record.kind) << 2 |
        (record.invoke != Record::kUnset ? 2 : 0) | (record.response != Record::kUnset ? 1 : 0);
    key_[2 * i + 1] = 0;
  }
  for (std::size_t i = 0; i < calls.size(); ++i) {
    for (CallSet rest = bounds_[i].begun; rest != 0; rest &= rest - 1) {
      const auto other =
          static_cast<std::size_t>(calls[static_cast<std::size_t>(std::countr_zero(rest))].record);
      key_[2 * static_cast<std::size_t>(calls[i].record) + 1] |= CallSet{1} << (other - first);
    }
  }
  return true;
}

bool RealTime::is_illegal(const CallOrder& order) {
  const std::span<Record> records = runner_.journal().records();
  const auto first = static_cast<std::int64_t>(
      2 * std::ranges::count_if(runner_.journal().prefill(), [](const Record& record) {
        return record.invoke != Record::kUnset;
      }));
  for (std::size_t i = 0; i < bounds_.size(); ++i) {
    Record& record = records[static_cast<std::size_t>(watcher_.calls()[i].record)];
    record.invoke = first + order.invoke[i];
    record.response = bounds_[i].returns ? first + order.response[i] : Record::kUnset;
  }
  return runner_.is_illegal_so_far();
}

RealTime::Finding RealTime::judge() {
  watcher_.bounds_of_execution(bounds_);
  const bool has_key = make_key();
  if (has_key) {
    if (!judged_ || judged_->bytes() > kMostJudgedBytes) {
      judged_.emplace(key_.size());
      findings_.clear();
    }
    if (const auto [id, added] = judged_->intern(key_.data()); !added) return findings_[id];
  }
  Finding finding = Finding::impossible;
  any_strictest_order(bounds_, [&](const CallOrder& order) {
    finding = is_illegal(order) ? Finding::illegal : Finding::legal;
    runner_.add_effort(4 * bounds_.size());
    return finding == Finding::illegal;
  });
  if (has_key) findings_.push_back(finding);
  return finding;
}

std::optional<Schedule> RealTime::illegal_schedule(const Schedule& original) {
  watcher_.bounds_of_run(bounds_);
  std::optional<Schedule> schedule;
  any_strictest_order(bounds_, [&](const CallOrder& order) {
    if (is_illegal(order)) schedule = watcher_.schedule_for(order, original);
    return schedule.has_value();
  });
  return schedule;
}

}  // namespace linpoint::detail
