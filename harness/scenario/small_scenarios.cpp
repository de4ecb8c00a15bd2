#include "harness/scenario/small_scenarios.hpp"

#include <bit>

#include "harness/tuning/tuning.hpp"

namespace linpoint::detail {

Scenario SmallScenarios::draw(Random& random, bool may_prefill) {
  const Tuning& tuned = tuning();
  const auto level = static_cast<int>(
      std::bit_width(drawn_++ / static_cast<std::uint64_t>(tuned.scenarios_of_level_0)));
  const bool has_grown = level >= tuned.level_of_three_threads;
  const bool is_pair = subject_.any_method(&Traits::waits)
                           ? random.percent(tuned.two_waiting_threads_percent)
                           : !has_grown || random.percent(tuned.two_threads_percent);
  int threads =
      is_pair ? 2 : random.between(3, level < tuned.level_of_four_threads ? 3 : kMostVariedThreads);
  threads = sizes_.threads(threads, std::max(1, ops_));
  threads = subject_.allowed_threads(threads_ != 0 ? threads_ : threads);
  const int most_ops = std::min(2 + level / tuned.levels_for_a_call, kMostVariedOps);
  const int ops = ops_ != 0 ? ops_ : random.between(1, sizes_.ops(most_ops, threads));
  const bool prefills =
      may_prefill && ops_ == 0 && has_grown && random.percent(tuned.long_prefill_percent);
  Scenario scenario;
  generate(subject_, {threads, ops, prefills ? deep_prefill(subject_) : 0, shuffled_}, random,
           scenario);
  return scenario;
}

}  // namespace linpoint::detail
