// Keeps a stress round with blocking calls from hanging when the structure is correct.
//
// In such a round, each thread only adds or only takes. Once all the producers have made their
// planned calls, the first of them adds a *spare* value whenever a take waits at an empty
// container. Likewise, the last consumer makes room for an add that waits. Neither acts unless the
// model would block that call too. So a thread that sleeps although a value is there stays asleep,
// and the hang is reported as a lost wake-up.
#pragma once

#include <array>
#include <atomic>
#include <functional>

#include "harness/record/standstill.hpp"

namespace linpoint::detail {

class Relief {
 public:
  explicit Relief(const Definition& subject) : subject_(subject) {}

  /// Gives the first and the last thread spare calls, if the scenario has any that wait.
  void plan(Scenario& scenario);
  bool is_needed() const { return needed_; }
  /// Call this after the prefill.
  void start(const Journal& journal);

  /// The records of a thread that are not spare.
  std::span<Record> planned(const Journal& journal, int thread) const;
  /// Each thread calls these two around each of its calls.
  void before(const Record& record);
  void after(const Record& record);
  /// A thread calls this when it has made its planned calls. The two threads that have spare calls
  /// stay here until the other side has ended.
  void finish(const Journal& journal, int thread, const std::function<void(Record&)>& call);

 private:
  /// Counters are relaxed, so that they order nothing for the subject or for ThreadSanitizer.
  struct Team {
    std::atomic<int> working;  // Threads with planned calls left.
    std::atomic<int> waiting;  // Threads in a call that may wait.
    std::size_t spares = 0;
  };

  std::size_t calls_that_need_relief(const Scenario& scenario, Role role) const;
  Team& team(bool consumers) { return teams_[consumers ? 1 : 0]; }

  const Definition& subject_;
  bool needed_ = false;
  std::vector<bool> consumes_;  // By thread.
  std::array<Team, 2> teams_;
  std::atomic<std::int64_t> held_;
};

}  // namespace linpoint::detail
