// Draws the calls of a scenario: their mix, their keys and their values.
#pragma once

#include <algorithm>
#include <optional>

#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

enum class Side { both, producer, consumer };

class Generator {
 public:
  Generator(const Definition& subject, Shape shape, Random& random);

  void fill(Steps& steps, int size, Side side);
  /// Adds about `size` values or keys, as far as the subject has room. Some values may be taken out
  /// again, so that an index wraps around. Later calls mostly use new keys, so that the structure
  /// grows further.
  void fill_deeply(Steps& steps, int size, std::uint32_t filler);

  /// A call of this method, for which `may_call` must be true.
  Step step(std::uint32_t index);
  /// Like `step`, but a batch has only one value.
  Step single_step(std::uint32_t method);
  /// False once the values for a method have run out.
  bool may_call(std::uint32_t index) const;

  void use_keys(int first, int last) { first_key_ = first, keys_ = std::max(first, last); }
  /// From now on batches have any size up to the largest, all equally often.
  void use_long_batches() { usual_batch_ = longest_batch_ = kMostBatch; }
  /// From now on `fill` draws no call that waits.
  void avoid_waiting();
  /// From now on values are distinct but not rising, if their type has room for that.
  void scatter_values();
  /// Makes later calls fit after those of `scenario`: their values are new, and their sums do not
  /// overflow.
  void follow(const Scenario& scenario);

 private:
  void fill_sections(Steps& steps, int size);
  std::optional<std::uint32_t> pick(Side side);
  std::int64_t argument(const Domain& domain);
  std::int64_t batch_size();
  std::int64_t value(const Domain& domain);
  std::int64_t addend(const Domain& domain);

  const Definition& subject_;
  Random& random_;
  bool wide_;
  bool scattered_ = false;
  std::int64_t initial_;
  std::int64_t latest_ = 0;  // What this thread stored last.
  std::int64_t added_ = 0;
  std::vector<int> weights_;
  int first_key_ = 1;
  int keys_;
  std::int64_t values_;
  std::int64_t next_value_ = 1;
  std::int64_t largest_ = INT32_MAX;
  int usual_batch_ = kUsualBatch;
  int longest_batch_ = kUsualBatch;
  std::int64_t batch_budget_ = kMostBatchedValues / 2;  // A scenario can have two generators.
};

/// Which threads produce and which consume. Threads have such sides only if the subject declares
/// them, or with `split`. The first thread is then a producer, and the last a consumer.
std::vector<Side> choose_sides(const Definition& subject, int threads, Random& random,
                               bool split = false);

}  // namespace linpoint::detail
