#include "harness/explore/verdict_cache.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostCacheBytes = std::size_t{32} << 20;

}  // namespace

void VerdictCache::clear() {
  key_.resize(2 * journal_.records().size() + 1);
  histories_.emplace(key_.size());
  known_.clear();
}

bool VerdictCache::is_illegal() {
  std::size_t i = 0;
  for (const Record& record : journal_.records()) {
    if (record.kind == Record::Kind::text) return checker_.check() == Verdict::violation;
    key_[i++] = static_cast<std::uint64_t>(record.invoke + 1) << 36 |
                static_cast<std::uint64_t>(record.response + 1) << 8 |
                static_cast<std::uint64_t>(record.kind);
    key_[i++] = static_cast<std::uint64_t>(record.result);
  }
  if (histories_->bytes() > kMostCacheBytes) clear();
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
