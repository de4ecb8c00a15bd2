#include "harness/feedback/leads.hpp"

#include <algorithm>
#include <bit>

namespace linpoint::detail {
bool Leads::count(Behaviour& behaviour) const {
  return std::exchange(behaviour.latest_run, run_) != run_ && ++behaviour.runs == 1;
}

bool Leads::see(std::uint64_t behaviour) {
  return !is_full() && count(behaviours_.of_key(behaviour));
}

bool Leads::see(std::uint64_t key, std::uint64_t opposite, const Lead& lead, int handicap) {
  if (is_full()) return false;
  const std::uint32_t number = behaviours_.number_of(key);
  if (behaviours_[number].offers == 0) {
    const std::uint32_t other = behaviours_.number_of(opposite);
    behaviours_[number].opposite = other;
    behaviours_[number].handicap = handicap;
  }
  Behaviour& behaviour = behaviours_[number];
  // A lead moves to a later run now and then, so that its tries do not all start alike.
  if (std::exchange(behaviour.latest_offer, run_) != run_) {
    const bool is_drawn = random_.below(++behaviour.offers) == 0;
    // A state is best left from as early as it can be reached, when most is still to come.
    if (lead.kind == Lead::state && behaviour.lead.run != nullptr
            ? lead.at.number < behaviour.lead.at.number
            : is_drawn)
      offers_.emplace_back(number, lead);
  }
  return count(behaviour);
}

void Leads::keep(const std::shared_ptr<const PastRun>& run) {
  for (auto& [number, lead] : offers_) {
    Behaviour& behaviour = behaviours_[number];
    const std::shared_ptr<const PastRun>& before = behaviour.lead.run;
    if (before != nullptr &&
        run->effort > before->effort * static_cast<std::uint64_t>(tuning().dearest_replacement))
      continue;
    lead.tries = behaviour.lead.tries;
    lead.run = run;
    behaviour.lead = std::move(lead);
    if (!std::exchange(behaviour.is_queued, true)) enqueue(number);
  }
}

/// The effort that the lead will have had after one more try, times how common it is. A try counts
/// as a sight of the opposite, which may be impossible.
double Leads::price_of(const Behaviour& behaviour) const {
  const std::uint32_t tries = behaviour.lead.tries;
  if (behaviour.lead.kind == Lead::state) return tries;
  const std::uint32_t sights =
      std::min(behaviour.runs, behaviours_[behaviour.opposite].runs + tries);
  // Small differences in effort must not outweigh a handicap.
  const auto effort = static_cast<double>(std::bit_ceil(behaviour.lead.run->effort));
  return effort * (1.0 + tries) * (1.0 + sights) * behaviour.handicap;
}

void Leads::enqueue(std::uint32_t behaviour) {
  queue_.push({price_of(behaviours_[behaviour]), random_.below(UINT32_MAX), behaviour});
}

std::optional<Lead> Leads::take() {
  while (!queue_.empty()) {
    const Waiting top = queue_.top();
    queue_.pop();
    Behaviour& behaviour = behaviours_[top.behaviour];
    if (behaviour.lead.run == nullptr) {
      behaviour.is_queued = false;
    } else if (price_of(behaviour) > top.price) {
      enqueue(top.behaviour);
    } else {
      const Lead lead = behaviour.lead;
      ++behaviour.lead.tries;
      enqueue(top.behaviour);
      return lead;
    }
  }
  return std::nullopt;
}

void Leads::drop_if(const std::function<bool(const PastRun&)>& is_outdated) {
  for (std::uint32_t i = 0; i < behaviours_.size(); ++i) {
    Behaviour& behaviour = behaviours_[i];
    if (behaviour.lead.run == nullptr || !is_outdated(*behaviour.lead.run)) continue;
    behaviour.lead.run = nullptr;
    behaviour.offers = 0;
  }
}

}  // namespace linpoint::detail
