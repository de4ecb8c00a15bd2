// What the harness does on the threads of a scenario, around the subject's calls.
#pragma once

#include "harness/execution/run.hpp"

namespace linpoint::detail {

class Calls {
 public:
  /// Callers rely on a structure to order their own data: what one wrote before a push, another may
  /// read after the pop. A `Handover` stands for such an access by the caller, next to the call in
  /// `record`. See explore/handovers.hpp.
  struct Handover {
    int thread = 0;
    int record = 0;
    Time time = 0;  // 0 if it happens before every thread's next step.
  };

  explicit Calls(Run& run) : run_(run) {}

  void start_the_rest();
  void await_the_rest();
  /// `record` is the call's place in the journal.
  void begin(int record, bool claims_progress);
  /// Returns whether the call made any access outside its own stack.
  bool end(std::int64_t response);
  /// The invoke stamp to record for the thread's open call. That is `invoke`, unless the call read
  /// a value older than one that an already returned call had seen. Then the stamp moves back to
  /// before that call's response. See weak/memory_model.hpp.
  std::int64_t invoke_of(int thread, std::int64_t invoke) const {
    return run_.modelling ? run_.model.invoke_of(thread, invoke) : invoke;
  }

  Handover hand_over(int record) {
    return {run_.thread(), record, run_.modelling ? run_.model.tick(run_.thread()) : 0};
  }
  /// Reports a race unless the access that `from` stands for happens before the present step.
  void take_over(const Handover& from, int record);

 private:
  void tell(int record);

  Run& run_;
};

}  // namespace linpoint::detail
