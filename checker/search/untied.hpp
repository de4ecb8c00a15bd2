// A timeline without ties that is at least as strict as one with them.
//
// An operation that is tied to its thread's previous one is invoked only once that one has
// responded. All other precedence stays, so a legal order here is legal there; a violation here
// proves nothing. It costs O(n) times the number of operations that wait at once.
#pragma once

#include "checker/history/timeline.hpp"

namespace linpoint::detail {

class Untied {
 public:
  explicit Untied(const Timeline& tied);
  Untied(const Untied&) = delete;
  Untied& operator=(const Untied&) = delete;

  const Timeline& timeline() const { return timeline_; }
  /// The position in the tied timeline.
  Index origin(Index p) const { return origins_[p]; }

 private:
  Indices origins_;
  Indices ids_;
  Timeline timeline_;
};

}  // namespace linpoint::detail
