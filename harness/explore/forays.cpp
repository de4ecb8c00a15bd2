#include "harness/explore/forays.hpp"

#include <sys/mman.h>
#include <sys/syscall.h>

#include <algorithm>

#include "checker/base/host.hpp"
#include "harness/execution/dispatch.hpp"
#include "harness/hooks/runtime.hpp"

namespace linpoint::detail {
namespace {

/// A foray costs a fork, and its threads have to be made again.
constexpr std::uint64_t kForksInAForay = 2;

/// In memory that all the copies share. Only the pages that are used cost anything.
struct ForayLog {
  std::uint64_t forays;
  std::uint64_t accesses;
  bool has_failure;
  std::size_t choices;
  std::array<Choice, std::size_t{1} << 22> schedule;
};

/// Lives in the copies, and ends each of them.
class Scout final : public Observer {
 public:
  Scout(Run& run, ForayLog& log, const ForayBudget& budget)
      : run_(run), log_(log), budget_(budget) {}

  /// True in a new foray.
  bool split() {
    if (log_.has_failure || log_.forays >= most_forays_ || now() > budget_.deadline ||
        runtime().has_shared_memory || run_.self().is_reaching_out)
      return false;
    ++log_.forays;
    if (!run_.carrier.split(run_.threads.alive(), run_.thread())) return false;
    run_.is_foray = true;
    start_ = run_.accesses;
    end_ = start_ + static_cast<std::uint64_t>(tuning().accesses_of_a_foray);
    return true;
  }

  void on_access(const ObservedAccess& seen) override {
    if (seen.number > end_) on_stop(StopReason::finished);
  }
  void on_switch(int thread) override {
    if (run_.is_foray && run_.own[thread].is_reaching_out) on_stop(StopReason::finished);
  }
  bool wants_set_up() const override { return false; }

  void on_stop(StopReason reason) override {
    if (!run_.carrier.is_copy()) return;
    log_.accesses += run_.accesses - start_;
    const bool failed = reason == StopReason::finished ? run_.races.failure().has_value()
                                                       : reason != StopReason::limit;
    const Schedule& schedule = run_.choices.schedule();
    if (failed && !log_.has_failure && schedule.size() <= log_.schedule.size()) {
      std::ranges::copy(schedule, log_.schedule.begin());
      log_.choices = schedule.size();
      log_.has_failure = true;
    }
    SystemCall{SYS_exit_group, {}, nullptr}.make();
  }

 private:
  Run& run_;
  ForayLog& log_;
  const ForayBudget& budget_;
  /// The run itself is a schedule too, and so is the one that confirms a failure.
  std::uint64_t most_forays_ = std::min(std::uint64_t{2} * budget_.forays,
                                        std::max<std::uint64_t>(budget_.most_schedules, 2) - 2);
  std::uint64_t start_ = 0;  // In accesses.
  std::uint64_t end_ = UINT64_MAX;
};

}  // namespace

bool may_make_forays(const Runner& runner) {
  return runner.state().carrier.can_copy() && !runtime().has_shared_memory;
}

std::optional<Schedule> make_forays(Runner& runner, Trial trial, Feedback& feedback,
                                    HolderOptions options, const ForayBudget& budget) {
  Run& run = runner.state();
  // This moves us to the next run's process, which is the one that must map the log.
  run.carrier.copy_next_run();
  void* const pages = mmap(nullptr, sizeof(ForayLog), PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) throw Error("there is no memory left for linpoint's own use");
  ForayLog& log = *static_cast<ForayLog*>(pages);

  Scout scout(run, log, budget);
  options.forays = budget.forays;
  options.split = [&] { return scout.split(); };
  const std::unique_ptr<Strategy> holder = make_holder(feedback, std::move(options));
  Watched watched(*holder, feedback, nullptr);
  runner.run_once(trial, watched, {.observers = {&feedback, &scout}});

  runner.journal().tally().rounds += log.forays;
  runner.add_effort(kForksInAForay * runner.effort_of_a_run() * log.forays +
                    (1 + Feedback::kEffortOfWatchingAnAccess) * log.accesses);
  std::optional<Schedule> failure;
  if (log.has_failure) failure.emplace(log.schedule.data(), log.schedule.data() + log.choices);
  munmap(pages, sizeof(ForayLog));
  return failure;
}

}  // namespace linpoint::detail
