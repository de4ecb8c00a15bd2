#pragma once

#include <string>
#include <vector>

#include "checker/history.hpp"

namespace linpoint::detail {

class Reducer;

/// Ids are in chronological order throughout.
struct Violation {
  Indices ids;            // The history, or one key of it: these cannot be linearized.
  Indices suspects = {};  // Where the engine came to grief; only a hint.
};

/// Operations that cannot be linearized, chosen so that they could be if the history could.
struct Witness {
  Indices ids = {};
  std::int64_t cut = kNever;  // The proof holds even if what is open at this stamp were pending.
  Index culprit = kNone;      // The first response that no order can explain.
  Indices order = {};         // A legal order of what came before that response.
};

struct Explanation {
  std::string kind;
  std::string headline;
  std::vector<std::string> reasons;  // Sentences.
};

}  // namespace linpoint::detail
