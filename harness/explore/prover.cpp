#include "harness/explore/prover.hpp"

#include <algorithm>

#include "harness/explore/explorer.hpp"

namespace linpoint::detail {

Prover::Prover(Runner& runner, const RunOptions& options, const Rules& rules,
               const Scenario* only_this)
    : runner_(runner),
      rules_(rules),
      is_alone_(options.strategy == "exhaustive"),
      options_{.seed = options.seed.value_or(0),
               .preemptions = options.preemptions,
               .is_bounded = is_alone_ && (options.bound_preemptions ||
                                           options.preemptions != RunOptions{}.preemptions),
               .falls_back = is_alone_,
               .rounds = tuning().first_rounds_of_a_spin,
               .effort_on_spins = static_cast<std::uint64_t>(tuning().effort_on_spins)},
      part_(options.part),
      parts_(options.parts),
      loops_(std::make_unique<Loops>(runner.state())) {
  const Definition& subject = runner.subject();
  if (options_.is_bounded) proof_.preemptions = options.preemptions;
  if (only_this != nullptr || subject.is_program) {
    proof_.of = subject.is_program ? Proof::program : Proof::one_scenario;
    options_.effort_on_spins = static_cast<std::uint64_t>(tuning().effort_on_spins_of_one_scenario);
    Random unused(0);
    if (only_this != nullptr) {
      scenario_ = *only_this;
    } else {
      generate(subject, {1, 1}, unused, scenario_);
    }
    sizes_ = {{1, 1}};
    return;
  }
  const int most_threads = explore_threads(subject, options);
  sizes_ = growing_sizes(subject, options.threads != 0 ? most_threads : subject.allowed_threads(2),
                         {most_threads, explore_ops(options)});
  if (options.ops == 0) {
    const Sizes decidable(runner.subject(), runner.model());
    std::erase_if(sizes_, [&](ScenarioSize size) {
      return decidable.ops(size.calls, size.threads) != size.calls;
    });
  }
  std::ranges::reverse(sizes_);
}

std::optional<Counterexample> Prover::next(const std::function<bool()>& more) {
  while (search_ || next_scenario()) {
    if (std::optional<Counterexample> found = search_->next(more)) {
      if (!is_spoiled(sizes_.back())) spoiled_.push_back(sizes_.back());
      return found;
    }
    if (!search_->is_over()) break;
    finish_scenario();
  }
  return std::nullopt;
}

bool Prover::is_spoiled(ScenarioSize size) const {
  return std::ranges::any_of(spoiled_, [&](ScenarioSize other) { return covers(size, other); });
}

bool Prover::next_scenario() {
  for (; !sizes_.empty(); sizes_.pop_back(), size_begun_ = false) {
    const ScenarioSize size = sizes_.back();
    if (!is_alone_ && is_spoiled(size)) continue;
    bool first = !std::exchange(size_begun_, true);
    if (first && proof_.of == Proof::scenarios)
      enumeration_.emplace(runner_.subject(), size, runner_.model().orders_by_value());
    while (enumeration_ ? enumeration_->next(scenario_) : std::exchange(first, false)) {
      if (enumeration_ && scramble(++scenarios_) % static_cast<std::uint64_t>(parts_) !=
                              static_cast<std::uint64_t>(part_))
        continue;
      search_.emplace(runner_, *loops_, scenario_, rules_, options_);
      return true;
    }
    if (is_spoiled(size)) continue;
    proof_.complete(size);
    proof_.bounds = bounds_;
  }
  return false;
}

void Prover::finish_scenario() {
  if (const std::optional<Bounds>& covered = search_->covered()) {
    bounds_.add(*covered);
    if (covered->rounds == 0) options_.rounds = search_->rounds();
  } else {
    ++proof_.cut_short;
    if (!is_spoiled(sizes_.back())) spoiled_.push_back(sizes_.back());
  }
  // A spin that never ends is likely to be in the next scenario too.
  if (search_->has_spent_all_on_spins()) options_.effort_on_spins -= options_.effort_on_spins / 4;
  search_.reset();
}

Proof Prover::proof() const {
  Proof proof = proof_;
  // The time may be up while one scenario is searched again with longer spins.
  if (proof.of != Proof::scenarios && search_ && search_->covered() && spoiled_.empty()) {
    proof.complete(sizes_.back());
    proof.bounds = *search_->covered();
  }
  return proof;
}

}  // namespace linpoint::detail
