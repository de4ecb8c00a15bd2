// Caches verdicts, since many schedules of a scenario give the same history. Histories are compared
// in full, not by hash, so a cached verdict is never wrong.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "checker/search/intern_table.hpp"
#include "harness/record/round_checker.hpp"

namespace linpoint::detail {

class VerdictCache {
 public:
  VerdictCache(const Definition& subject, const Model& model, Journal& journal)
      : journal_(journal), checker_(subject, model, journal) {}

  /// Call this when the journal has been laid out for another scenario.
  void clear();
  /// Decides the history in the journal, and adds it to the tally.
  bool is_illegal();

 private:
  struct Known {
    bool illegal;
    std::uint32_t operations;
    std::uint32_t overlapping;
  };

  std::int64_t number_of_list(const Record& record);
  bool make_key();

  Journal& journal_;
  RoundChecker checker_;
  std::optional<InternTable> histories_;
  std::vector<Known> known_;
  std::unordered_map<Value, std::int64_t, ValueHash> lists_;  // The batches that were returned.
  std::vector<std::uint64_t> key_;                            // A word for each record.
  std::vector<std::uint16_t> epochs_;
};

}  // namespace linpoint::detail
