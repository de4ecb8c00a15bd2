// The neighbourhood (see explain/seeds.hpp) of a few transactions on several registers.
//
// For each read in a completed transaction, we keep every transaction that can have been the last
// to write that register, with the value that the read saw. In any legal order of the whole
// history, the true last writer is among them, so that order is legal for the kept transactions
// too. A pending transaction's reads are not checked, so they add nothing. Listing a read's writers
// costs O(log n) for each.
#pragma once

#include <unordered_map>
#include <vector>

#include "checker/base/max_tree.hpp"
#include "checker/explain/seeds.hpp"
#include "checker/models/multi_register/model.hpp"

namespace linpoint::detail {

class TxnNeighbourhoods {
 public:
  TxnNeighbourhoods(const Timeline& timeline, std::vector<std::vector<TxnStep>> txns);

  Witness operator()(const Indices& seeds) const;

 private:
  /// The transactions that write one register, and what each leaves there.
  struct Writers {
    Indices positions;
    std::vector<Value> values;
    std::optional<MaxTree> ends;
  };

  void keep_writers(Index p, const TxnStep& read, Closure& kept) const;

  const Timeline& timeline_;
  std::vector<std::vector<TxnStep>> txns_;
  std::unordered_map<Value, Writers, ValueHash> writers_;
};

}  // namespace linpoint::detail
