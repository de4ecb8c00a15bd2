// The small history around a few transactions on several registers.
//
// Each read in a completed transaction keeps every transaction that can have written its register
// last, with the value that it saw. In any legal order of the whole history, the true last writer
// is among them, so that order is legal for what is kept too. A pending transaction's reads are not
// checked, so it brings nothing with it. Listing a read's writers costs O(log n) each.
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
