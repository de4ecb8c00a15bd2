#include "checker/search/open_actions.hpp"

namespace linpoint::detail {

OpenActions::OpenActions(const Timeline& timeline, const Actions& actions)
    : timeline_(timeline), actions_(actions), bit_of_(timeline.size(), kNone) {
  value_number(actions.initial);
}

bool OpenActions::open(Index p) {
  const Action& action = actions_.of[p];
  if (timeline_.pending(p)) {
    if (action.stored) add_pending(p, action);
    return true;
  }
  if (!action.stored && action.test == Action::Test::always) return true;
  const OpenSet vacant = ~(readers_ | writes_ | updates_);
  if (vacant == 0) return false;
  bit_of_[p] = first_bit(vacant);
  occupants_[bit_of_[p]] = {p, action.stored ? effect_number(action) : kNone,
                            action.blind() ? kNone : value_number(action.operand)};
  toggle(bit_of_[p]);
  return true;
}

void OpenActions::close(Index p) { toggle(bit_of_[p]); }

Index OpenActions::value_number(State state) {
  const auto [id, added] = value_numbers_.intern(&state);
  if (added) values_.emplace_back();
  return id;
}

Index OpenActions::effect_number(const Action& action) {
  const std::array<std::uint64_t, 3> row = {static_cast<std::uint64_t>(action.test),
                                            action.blind() ? 0 : action.operand, *action.stored};
  const auto [id, added] = effect_numbers_.intern(row.data());
  if (added) effects_.push_back({value_number(*action.stored), action.blind()});
  return id;
}

void OpenActions::add_pending(Index p, const Action& action) {
  const Index id = effect_number(action);
  effects_[id].pending.push_back(p);
  if (effects_[id].pending.size() > 1) return;
  if (action.blind()) return pending_writes_.push_back(id);
  const Index operand = value_number(action.operand);
  if (action.test == Action::Test::equal) {
    values_[operand].pending_updates.push_back(id);
  } else {
    pending_unequal_.emplace_back(id, operand);
  }
}

void OpenActions::toggle(Index bit) {
  const Occupant& occupant = occupants_[bit];
  const Action& action = actions_.of[occupant.position];
  const OpenSet mask = mask_at(bit);
  (action.blind() ? writes_ : action.stored ? updates_ : readers_) ^= mask;
  if (action.stored) effects_[occupant.effect].open ^= mask;
  if (action.test == Action::Test::equal) values_[occupant.operand].equal ^= mask;
  if (action.test == Action::Test::unequal) {
    values_[occupant.operand].unequal ^= mask;
    unequal_ ^= mask;
  }
}

}  // namespace linpoint::detail
