// Checks round after round in the child, for a verdict only. The parent explains a failure.
#pragma once

#include "harness/record/journal.hpp"

namespace linpoint::detail {

/// What a child says when it ends with a failing round in the journal.
inline constexpr const char* kViolationFound = "violation";

class RoundChecker {
 public:
  RoundChecker(const Definition& subject, const Model& model, Journal& journal);

  /// Decides the round in the journal, and adds it to the tally.
  Verdict check();

 private:
  const Definition& subject_;
  const Model& model_;
  Journal& journal_;
  HistoryData history_;
  Binder binder_;
};

}  // namespace linpoint::detail
