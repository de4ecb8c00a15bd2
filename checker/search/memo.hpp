// The configurations that a search has visited (Lowe, "Testing for linearizability", 2017). A
// configuration is a set of linearized operations, and the model's state after them.
//
// A pending operation never has to be linearized, so having used fewer of them leaves more choices.
// A configuration is therefore also covered by a visited one that differs only in having used a
// subset of its pending operations.
#pragma once

#include <algorithm>
#include <vector>

#include "checker/search/frontier.hpp"
#include "checker/search/intern_table.hpp"
#include "checker/search/machine.hpp"

namespace linpoint::detail {

class Memo {
 public:
  explicit Memo(const Frontier& frontier)
      : frontier_(frontier), key_(frontier.completed_bits().size() + 2), table_(key_.size()) {}

  /// Records the frontier with `state`, and returns false if that was covered already.
  bool visit(State state) {
    key_[0] = state;
    key_[1] = frontier_.progress();
    std::ranges::copy(frontier_.completed_bits(), key_.begin() + 2);
    const auto [id, added] = table_.intern(key_.data());
    const auto used = frontier_.pending_bits();
    if (used.empty()) return added;

    if (added) heads_.push_back(kEnd);
    const auto within = [](std::uint64_t a, std::uint64_t b) { return (a & ~b) == 0; };
    for (std::uint64_t* link = &heads_[id]; *link != kEnd;) {
      std::uint64_t* entry = &uses_[*link];
      if (std::equal(entry + 1, entry + 1 + used.size(), used.begin(), within)) return false;
      if (std::equal(used.begin(), used.end(), entry + 1, within)) {
        *link = *entry;
      } else {
        link = entry;
      }
    }
    uses_.push_back(std::exchange(heads_[id], uses_.size()));
    uses_.insert(uses_.end(), used.begin(), used.end());
    return true;
  }

  std::size_t bytes() const { return table_.bytes() + bytes_of(heads_) + bytes_of(uses_); }

 private:
  static constexpr std::uint64_t kEnd = ~std::uint64_t{0};

  const Frontier& frontier_;
  std::vector<std::uint64_t> key_;
  InternTable table_;
  BigVector<std::uint64_t> heads_;  // For each key, a list in uses_.
  BigVector<std::uint64_t> uses_;   // A link, then the pending operations used.
};

}  // namespace linpoint::detail
