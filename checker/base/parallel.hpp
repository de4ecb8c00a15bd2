// Loops that are shared among threads if they are long, and are plain loops if they are short.
#pragma once

#include <cstddef>
#include <functional>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

/// While this object lives, long loops on this thread may use `jobs` threads; 0 means one for each
/// core. Where there is no `JobLimit`, they use one thread. Inside a limit of 1, a nested limit
/// cannot allow more.
class JobLimit {
 public:
  explicit JobLimit(unsigned jobs);
  JobLimit(const JobLimit&) = delete;
  JobLimit& operator=(const JobLimit&) = delete;
  ~JobLimit();

  static unsigned jobs();

 private:
  unsigned jobs_;
  const JobLimit* outer_;
};

/// The numbers below a size, cut into consecutive parts that are each worth a thread.
class Parts {
 public:
  explicit Parts(Index size) : size_(size), count_(size < 2 * kLeast ? 1 : count_for(size)) {}

  Index count() const { return count_; }

  /// Calls `body(part, begin, end)` for each part. If several throw, the earliest part's exception
  /// is rethrown, as it would be by a plain loop.
  template <class Body>
  void run(Body body) const {
    if (count_ == 1) {
      body(Index{0}, Index{0}, size_);
    } else {
      share(std::ref(body));
    }
  }

  /// Calls each of `tasks`: side by side if there are several parts, and else in turn.
  template <class... Task>
  void side_by_side(Task... tasks) const {
    if (count_ == 1) {
      (tasks(), ...);
    } else {
      share_tasks({std::ref(tasks)...});
    }
  }

 private:
  static constexpr Index kLeast = 1 << 15;

  static Index count_for(Index size);
  void share(const std::function<void(Index, Index, Index)>& body) const;
  static void share_tasks(const std::vector<std::function<void()>>& tasks);

  Index size_;
  Index count_;
};

/// Calls `body(i)` for each i below `size`. The calls must not depend on each other.
template <class Body>
void for_each_index(Index size, Body body) {
  Parts(size).run([&](Index /*part*/, Index begin, Index end) {
    for (Index i = begin; i < end; ++i) body(i);
  });
}

}  // namespace linpoint::detail
