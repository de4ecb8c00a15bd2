#include "harness/explore/verdict_cache.hpp"

#include <algorithm>

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostCacheBytes = std::size_t{32} << 20;

}  // namespace

void VerdictCache::clear() {
  const std::size_t records = journal_.records().size();
  epochs_.resize(2 * records + 1);
  key_.resize(records + 1);
  histories_.emplace(key_.size());
  known_.clear();
  lists_.clear();
}

std::int64_t VerdictCache::number_of_list(const Record& record) {
  const Value list = result_of(record, journal_.text(record.thread));
  return lists_.try_emplace(list, std::ssize(lists_)).first->second;
}

/// Only the order of invokes against responses matters, so stamps go into the key as epochs: an
/// epoch is a run of invokes, and then a run of responses. Returns false if a result does not fit.
bool VerdictCache::make_key() {
  constexpr std::uint16_t kInvoke = 1;
  constexpr std::uint16_t kResponse = 2;
  const std::span<const Record> records = journal_.records();
  if (records.size() >= 1 << 14) return false;
  // By stamp + 1, so that an unset stamp has a place too.
  const auto at = [&](std::int64_t stamp) -> auto& {
    return epochs_[static_cast<std::size_t>(stamp + 1)];
  };
  std::ranges::fill(epochs_, 0);
  for (const Record& record : records) {
    at(record.invoke) |= kInvoke;
    at(record.response) |= kResponse;
  }
  std::uint16_t epoch = 1;
  std::uint16_t previous = 0;
  for (std::uint16_t& stamp : std::span(epochs_).subspan(1)) {
    epoch += previous >> 1 & stamp;  // An invoke after a response.
    previous = stamp != 0 ? stamp : previous;
    stamp = epoch;
  }
  at(Record::kUnset) = 0;
  bool fits = true;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const Record& record = records[i];
    const std::int64_t result =
        record.kind == Record::Kind::list ? number_of_list(record) : record.result;
    fits &= record.kind != Record::Kind::text && result == static_cast<std::int32_t>(result);
    key_[i] = static_cast<std::uint64_t>(result) << 32 | std::uint64_t{at(record.invoke)} << 18 |
              std::uint64_t{at(record.response)} << 4 | static_cast<std::uint64_t>(record.kind);
  }
  return fits;
}

bool VerdictCache::is_illegal() {
  if (histories_->bytes() > kMostCacheBytes) clear();
  if (!make_key()) return checker_.check() == Verdict::violation;
  Tally& tally = journal_.tally();
  const auto [id, added] = histories_->intern(key_.data());
  if (!added) {
    tally.count(known_[id].operations, known_[id].overlapping);
    return known_[id].illegal;
  }
  const std::uint64_t operations = tally.operations;
  const std::uint64_t overlapping = tally.overlapping;
  const bool illegal = checker_.check() == Verdict::violation;
  known_.push_back({illegal, static_cast<std::uint32_t>(tally.operations - operations),
                    static_cast<std::uint32_t>(tally.overlapping - overlapping)});
  return illegal;
}

}  // namespace linpoint::detail
