// What the harness does on the threads of a scenario, around the subject's calls.
#pragma once

#include "harness/execution/run.hpp"

namespace linpoint::detail {

class Calls {
 public:
  /// Stands for an access by the caller to data of its own, before or after the call in `record`.
  struct Handover {
    int thread = 0;
    int record = 0;
    Time time = 0;  // 0 if every thread knows of it.
  };

  explicit Calls(Run& run) : run_(run) {}

  void start_the_rest();
  void await_the_rest();
  /// `record` is the call's place in the journal.
  void begin(int record, bool claims_progress);
  /// Returns whether the call made any access outside its own stack.
  bool end(std::int64_t response);
  /// The stamp that the invoke of the thread's open call must have, in place of `invoke`. It is
  /// earlier if the call has missed what another did before it returned.
  std::int64_t invoke_of(int thread, std::int64_t invoke) const {
    return run_.modelling ? run_.model.invoke_of(thread, invoke) : invoke;
  }

  Handover hand_over(int record) {
    return {run_.thread(), record, run_.modelling ? run_.model.tick(run_.thread()) : 0};
  }
  /// It is a race unless that access happens before now.
  void take_over(const Handover& from, int record);

 private:
  void tell(int record);

  Run& run_;
};

}  // namespace linpoint::detail
