// Turns a timeline with ties (see timeline.hpp) into one without, which is at least as strict.
//
// The invoke of an operation that is tied to its thread's previous one is moved to after that one's
// response. All other precedence stays. So a legal order of the new timeline is legal for the old
// one, but a violation proves nothing. The cost is O(n) times the number of invokes that are put
// off at once.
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
