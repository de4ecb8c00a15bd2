// Callers rely on a structure to order their own data: what they wrote before a release must be
// visible after the next acquire, and what a pointer element points to after it is taken.
#pragma once

#include <vector>

#include "harness/execution/calls.hpp"
#include "harness/record/journal.hpp"

namespace linpoint::detail {

class Handovers {
 public:
  Handovers(const Definition& subject, const Journal& journal, Calls calls);

  /// Whether the subject has any.
  bool any() const { return any_; }
  void clear() { given_.clear(); }
  /// These go around each call. `index` is the record's place in the journal.
  void before(const Record& record, int index);
  void after(const Record& record, int index);

 private:
  struct Given {
    std::int64_t what;  // A pointer element; or for a lock, whether the hold was shared.
    Calls::Handover handover;
  };

  void take_element(std::int64_t element, int index);
  void take_lock(bool shared, int index);

  const Definition& subject_;
  const Journal& journal_;
  Calls calls_;
  bool any_;
  std::vector<Given> given_;
};

}  // namespace linpoint::detail
