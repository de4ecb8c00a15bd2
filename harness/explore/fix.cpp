// Searches for the smallest set of stronger memory orders that removes a failure.
//
// A candidate set is first tried on the failures that are known, which refutes most sets in one
// run, and then on other schedules of their scenarios. The smallest set that survives is explored
// like a new subject. If that finds a failure which stronger orders would also remove, the failure
// joins the known ones, and the search starts again.
#include "harness/explore/fix.hpp"

#include <algorithm>

#include "harness/explore/explorer.hpp"
#include "harness/explore/stronger_models.hpp"

namespace linpoint::detail {
namespace {

constexpr std::uint64_t kSchedulesForAScenario = 400;
constexpr std::uint64_t kSchedulesToConfirm = 12'000;
constexpr std::uint64_t kFewestToConfirm = 2'500;
constexpr std::uint64_t kFewerWithForks = 10;
/// More than this are likelier to make a failure rare than to mend it.
constexpr std::size_t kMostChanges = 12;
constexpr int kMostRounds = 10;
constexpr double kMostSecondsForAFix = 20;

using Changes = std::map<std::size_t, Order>;

class FixSearch {
 public:
  FixSearch(Runner& runner, const Counterexample& found, std::uint64_t schedules_to_find,
            std::optional<Counterexample>* interleaving)
      : runner_(runner),
        known_{found.trial},
        schedules_to_find_(schedules_to_find),
        interleaving_(interleaving) {
    rules_.stale_reads = found.trial.rules.stale_reads;
    rules_.total_store_order = found.trial.rules.total_store_order;
    rules_.races = found.trial.rules.races;
    rules_.timing = found.trial.rules.timing;
    runner_.set_orders(&orders_);
  }
  FixSearch(const FixSearch&) = delete;
  FixSearch& operator=(const FixSearch&) = delete;
  ~FixSearch() { runner_.set_orders(nullptr); }

  std::optional<OrderFix> run() {
    if (!runner_.repeat(known_[0]).failed() || !is_due_to_orders(known_[0])) return std::nullopt;
    calibrate();
    for (int round = 0; round < kMostRounds; ++round) {
      const std::optional<Changes> changes = smallest();
      if (now() > deadline_ || (changes && changes->size() > kMostChanges))
        return OrderFix::unnamed();
      if (!changes) return std::nullopt;
      orders_.changes = *changes;
      const std::uint64_t before = runner_.journal().tally().rounds;
      if (finds_failure(nullptr, std::max(scaled(kSchedulesToConfirm), 4 * schedules_to_find_)))
        continue;
      // Time may have run out first. Another bug ends the search early too, but the report says
      // that.
      const std::uint64_t passed = runner_.journal().tally().rounds - before;
      if (passed < std::max(scaled(kFewestToConfirm), schedules_to_find_) && now() > deadline_)
        return OrderFix::unnamed();
      return fix_of(*changes, passed);
    }
    return OrderFix::unnamed();
  }

 private:
  std::uint64_t scaled(std::uint64_t schedules) const {
    return runner_.forks() ? schedules / kFewerWithForks : schedules;
  }

  /// A rare failure needs more schedules before its absence means anything.
  void calibrate() {
    const Scenario scenario = known_.front().scenario;
    const std::uint64_t before = runner_.journal().tally().rounds;
    for (int finds = 0; finds < 3 && finds_failure(&scenario, scaled(kSchedulesToConfirm));
         ++finds) {
    }
    for_a_scenario_ = std::clamp(2 * (runner_.journal().tally().rounds - before),
                                 scaled(kSchedulesForAScenario), scaled(kSchedulesToConfirm));
  }

  bool is_due_to_orders(const Trial& trial) {
    orders_.all_seq_cst = true;
    const bool failed = runner_.repeat(trial).failed();
    orders_.all_seq_cst = false;
    return !failed;
  }

  /// Explores with the present changes. A failure is added to those known.
  bool finds_failure(const Scenario* scenario, std::uint64_t schedules) {
    const RunOptions options{
        .seconds = deadline_ - now(), .seed = known_.size(), .rounds = schedules};
    runner_.renew_reruns();
    Explorer explorer(runner_, options, {rules_, scenario, true});
    // The subject may have other bugs, which no order mends.
    for (int others = 0; others < 50; ++others) {
      const std::optional<Counterexample> found = explorer.next();
      if (!found) break;
      if (is_due_to_orders(found->trial)) {
        known_.push_back(found->trial);
        return true;
      }
      saw_other_bug_ = true;
      if (interleaving_ == nullptr || *interleaving_) continue;
      *interleaving_ = again_with(runner_, *found, found->trial.rules.under(Consistency::sc));
      if (!*interleaving_) continue;
      deadline_ = 0;
      break;
    }
    return false;
  }

  bool holds(const Changes& changes) {
    orders_.changes = changes;
    if (now() > deadline_ || std::ranges::any_of(known_, [&](const Trial& trial) {
          return runner_.repeat(trial).failed();
        }))
      return false;
    const Scenario first = known_.front().scenario;
    const Scenario last = known_.back().scenario;
    return !finds_failure(&first, for_a_scenario_) &&
           (last == first || !finds_failure(&last, for_a_scenario_));
  }

  /// Each site with the strongest order that it can have, up to `most`.
  Changes all_up_to(Order most) const {
    Changes changes;
    for (std::size_t site = 0; site < orders_.sites().size(); ++site) {
      for (const Order order : orders_.sites()[site].stronger()) {
        if (order <= most) changes[site] = order;
      }
    }
    return changes;
  }

  std::optional<Changes> smallest() {
    for (const Order most : {Order::acq_rel, Order::seq_cst}) {
      const Changes all = all_up_to(most);
      if (!holds(all)) continue;
      for (const auto& change : all) {
        if (holds({change})) return weakest({change});
      }
      return weakest(fewest(all));
    }
    return std::nullopt;
  }

  /// Leaves out ever shorter runs of sites.
  Changes fewest(Changes changes) {
    for (std::size_t run = std::bit_ceil(changes.size()) / 2; run != 0; run /= 2) {
      for (std::size_t from = 0; from < changes.size();) {
        Changes rest = changes;
        const auto at = [&](std::size_t i) {
          return std::next(rest.begin(), static_cast<std::ptrdiff_t>(std::min(i, rest.size())));
        };
        rest.erase(at(from), at(from + run));
        holds(rest) ? void(changes = rest) : void(from += run);
      }
    }
    return changes;
  }

  Changes weakest(Changes changes) {
    for (auto& [site, order] : changes) {
      const Order enough = order;
      for (const Order weaker : orders_.sites()[site].stronger()) {
        order = weaker;
        if (weaker == enough || holds(changes)) break;
      }
    }
    return changes;
  }

  /// Sets apart the changes without which the first failure is gone all the same.
  OrderFix fix_of(const Changes& changes, std::uint64_t schedules) {
    OrderFix fix{{}, {}, schedules, saw_other_bug_};
    orders_.changes = changes;
    for (const auto& [site, order] : changes) {
      orders_.changes.erase(site);
      const bool needed = runner_.repeat(known_[0]).failed();
      if (needed) orders_.changes[site] = order;
      (needed ? fix.changes : fix.for_others).push_back({orders_.sites()[site], order});
    }
    std::ranges::sort(fix.changes);
    std::ranges::sort(fix.for_others);
    return fix;
  }

  Runner& runner_;
  SiteOrders orders_;
  Rules rules_;
  std::vector<Trial> known_;
  std::uint64_t schedules_to_find_;
  std::optional<Counterexample>* interleaving_;
  std::uint64_t for_a_scenario_ = kSchedulesForAScenario;
  bool saw_other_bug_ = false;
  double deadline_ = now() + kMostSecondsForAFix;
};

}  // namespace

std::optional<OrderFix> find_fix(Runner& runner, const Counterexample& found,
                                 std::uint64_t schedules_to_find,
                                 std::optional<Counterexample>* interleaving) {
  return FixSearch(runner, found, schedules_to_find, interleaving).run();
}

}  // namespace linpoint::detail
