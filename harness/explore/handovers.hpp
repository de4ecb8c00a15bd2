// Checks that a structure orders its callers' own data. What a thread wrote before it released a
// lock must be visible to the next holder. What it wrote through a pointer before adding that
// pointer to a container must be visible to the thread that takes it out.
#pragma once

#include <vector>

#include "harness/execution/calls.hpp"
#include "harness/record/journal.hpp"

namespace linpoint::detail {

class Handovers {
 public:
  Handovers(const Definition& subject, const Journal& journal, Calls calls);

  /// Whether the subject hands over any data: it is a lock, or a container of pointers.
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
