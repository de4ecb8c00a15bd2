#include "checker/base/parallel.hpp"

#include <algorithm>
#include <exception>

#include "checker/base/host.hpp"

namespace linpoint::detail {
namespace {

constexpr unsigned kMostLoopJobs = 8;  // More take longer to start than they save.

thread_local const JobLimit* innermost_limit = nullptr;

}  // namespace

JobLimit::JobLimit(unsigned jobs)
    : jobs_(innermost_limit != nullptr && innermost_limit->jobs_ == 1 ? 1 : jobs),
      outer_(innermost_limit) {
  innermost_limit = this;
}

JobLimit::~JobLimit() { innermost_limit = outer_; }

unsigned JobLimit::jobs() {
  if (innermost_limit == nullptr) return 1;
  return innermost_limit->jobs_ != 0 ? innermost_limit->jobs_ : core_count();
}

Index Parts::count_for(Index size) {
  // With more parts than threads, a thread that starts late or is held up costs little.
  const unsigned jobs = JobLimit::jobs();
  return jobs == 1 ? 1 : std::min(size / kLeast, 4 * std::min(jobs, kMostLoopJobs));
}

void Parts::share(const std::function<void(Index, Index, Index)>& body) const {
  const auto edge = [&](std::size_t part) { return static_cast<Index>(size_ * part / count_); };
  std::vector<std::exception_ptr> failures(count_);
  parallel_for(count_, std::min(JobLimit::jobs(), kMostLoopJobs), [&](std::size_t part) {
    try {
      body(static_cast<Index>(part), edge(part), edge(part + 1));
    } catch (...) {
      failures[part] = std::current_exception();
    }
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

void Parts::share_tasks(const std::vector<std::function<void()>>& tasks) {
  parallel_for(tasks.size(), JobLimit::jobs(), [&](std::size_t i) { tasks[i](); });
}

}  // namespace linpoint::detail
