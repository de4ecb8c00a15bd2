// A search for stacks in which values repeat.
//
// The plain search remembers whole stacks, so it redoes all its work for each order of the values
// that lie deep down. But what happens between a push and its pop cannot depend on what is beneath.
// This search calls that a stretch. It identifies one by its value and by the cut at which it
// begins (the set of operations linearized so far), explores it once, and notes the cuts at which
// it can end. Every other path that comes to the same stretch skips to those ends. This is the
// tabulation of a context-free language, as Lee and Mathur apply it to stacks (arXiv 2509.05586).
//
// Invariant: a state (stretch, cut) exists only if some legal order leads from the stretch's
// beginning to that cut, and leaves the stretch's value on top. A cut also determines the stack's
// size. The cost is polynomial in the number of cuts, which is exponential only in the number of
// concurrent operations.
#include "checker/models/container/search.hpp"

#include "checker/models/container/cuts.hpp"

namespace linpoint::detail {
namespace {

class StackStretches {
 public:
  StackStretches(const ContainerModel& model, const Timeline& timeline, const ValueGroups& groups,
                 Cuts cuts)
      : model_(model),
        timeline_(timeline),
        effects_(groups.effects),
        numbers_(groups.numbers()),
        cuts_(std::move(cuts)),
        leads_tie_(timeline.size()) {
    for (const Index p : timeline.after) {
      if (p != kNone) leads_tie_[p] = true;
    }
  }

  TimelineDecision run(const Budget& budget) {
    begin_stretch(Cuts::kNothingDone, 0, 0);
    Index furthest = Cuts::kNothingDone;
    for (std::uint64_t steps = 1; !agenda_.empty(); ++steps) {
      const Index state = agenda_.back();
      agenda_.pop_back();
      const Index cut = states_[state].cut;
      if (cuts_.finished(cut))
        return TimelineDecision::pass(budget.wants_order || timeline_.tied() ? order_to(state)
                                                                             : Indices());
      if (cuts_.progress(cut) > cuts_.progress(furthest)) furthest = cut;
      if (steps % 256 == 0) {
        const Limit limit = budget.reached(steps, bytes());
        if (limit != Limit::none) return TimelineDecision::unknown(limit, {cuts_.urgent(furthest)});
      }
      expand(state);
    }
    return TimelineDecision::violation({cuts_.urgent(furthest)});
  }

 private:
  /// An operation that is linearized in a state. A list of them is linked by `next`.
  struct Move {
    Index from;
    Index operation;
    Index next = kNone;
  };
  struct Stretch {
    Index number;  // Of its value; 0 for the bottom of the stack.
    Index size;    // Of the stack, while that value is on top.
    Index pushes = kNone;
    Index pops = kNone;
    Index first_push = kNone;
  };
  /// The first state of a stretch has no `move`. One that follows a whole stretch has its push as
  /// the `move`, and its `pop`.
  struct State {
    Index stretch;
    Index cut;
    Index move;
    Index pop;
  };

  static std::uint64_t pair(Index a, Index b) { return std::uint64_t{a} << 32 | b; }

  Index note(Move move) {
    moves_.push_back(move);
    return count(moves_) - 1;
  }

  void reach(State state) {
    const std::uint64_t key = pair(state.stretch, state.cut);
    if (!known_states_.intern(&key).added) return;
    agenda_.push_back(count(states_));
    states_.push_back(state);
  }

  Index begin_stretch(Index cut, Index number, Index size) {
    const std::uint64_t key = pair(cut, number);
    const auto [id, added] = known_stretches_.intern(&key);
    if (added) stretches_.push_back({number, size});
    if (added) reach({id, cut, kNone, kNone});
    return id;
  }

  void skip_stretch(Index push, Index pop) {
    const Index end = cuts_.after(states_[moves_[pop].from].cut, moves_[pop].operation);
    reach({states_[moves_[push].from].stretch, end, push, pop});
  }

  void push(Index from, Index p) {
    const Index size = stretches_[states_[from].stretch].size + 1;
    const Index id = begin_stretch(cuts_.after(states_[from].cut, p), numbers_[p], size);
    Stretch& stretch = stretches_[id];
    stretch.pushes = note({from, p, stretch.pushes});
    if (stretch.first_push == kNone) stretch.first_push = stretch.pushes;
    for (Index pop = stretch.pops; pop != kNone; pop = moves_[pop].next)
      skip_stretch(stretch.pushes, pop);
  }

  void pop(Index from, Index p) {
    const std::uint64_t key = pair(states_[from].stretch, cuts_.after(states_[from].cut, p));
    if (!known_ends_.intern(&key).added) return;
    Stretch& stretch = stretches_[states_[from].stretch];
    stretch.pops = note({from, p, stretch.pops});
    for (Index push = stretch.pushes; push != kNone; push = moves_[push].next)
      skip_stretch(push, stretch.pops);
  }

  bool changes(Index p) const {
    return effects_[p] <= Effect::take || effects_[p] == Effect::pending_take;
  }

  bool fits(Index p, const Stretch& top) const {
    switch (effects_[p]) {
      case Effect::add:
        return model_.capacity != top.size;
      case Effect::take:
      case Effect::peek:
        return numbers_[p] == top.number;
      case Effect::pending_take:
        return top.size != 0;
      case Effect::none:
        return true;
      default:
        return model_.range(timeline_.call(p)).allows(top.size);
    }
  }

  /// Of operations that do the same, only the first to respond need be tried.
  bool has_earlier_twin(std::size_t i) const {
    const Index p = next_[i];
    return !leads_tie_[p] && std::ranges::any_of(std::span(next_).first(i), [&](Index q) {
      return effects_[q] == effects_[p] && numbers_[q] == numbers_[p];
    });
  }

  /// The move that is made last is followed first. That is a completed pop if one fits, and else
  /// the push that responds first. Pending operations come after those.
  void expand(Index from) {
    const State state = states_[from];
    const Stretch top = stretches_[state.stretch];
    cuts_.list_next(state.cut, next_);
    for (const Index p : next_) {
      if (!changes(p) && fits(p, top))
        return reach({state.stretch, cuts_.after(state.cut, p), note({from, p}), kNone});
    }
    for (const bool completed_pops : {false, true}) {
      for (std::size_t i = next_.size(); i-- > 0;) {
        const Index p = next_[i];
        if ((effects_[p] == Effect::take) != completed_pops || !changes(p) || !fits(p, top) ||
            has_earlier_twin(i))
          continue;
        effects_[p] == Effect::add ? push(from, p) : pop(from, p);
      }
    }
  }

  /// Walks back from the last state. At the start of a stretch that it entered by its pop, it
  /// leaves by the push that goes with that pop. It leaves any other by its first push.
  Indices order_to(Index last) const {
    Indices order;
    Indices pushes;
    for (Index at = last;;) {
      const State& state = states_[at];
      Index move = state.move;
      if (state.pop != kNone) {
        pushes.push_back(std::exchange(move, state.pop));
      } else if (move == kNone && !pushes.empty()) {
        move = pushes.back();
        pushes.pop_back();
      } else if (move == kNone) {
        move = stretches_[state.stretch].first_push;
      }
      if (move == kNone) break;
      order.push_back(moves_[move].operation);
      at = moves_[move].from;
    }
    std::ranges::reverse(order);
    return order;
  }

  std::size_t bytes() const {
    return cuts_.bytes() + known_states_.bytes() + known_stretches_.bytes() + known_ends_.bytes() +
           bytes_of(states_) + bytes_of(stretches_) + bytes_of(moves_) + bytes_of(agenda_);
  }

  const ContainerModel& model_;
  const Timeline& timeline_;
  const BigVector<Effect>& effects_;
  Indices numbers_;
  Cuts cuts_;
  std::vector<bool> leads_tie_;
  InternTable known_stretches_{1};
  InternTable known_states_{1};
  InternTable known_ends_{1};
  BigVector<Stretch> stretches_;
  BigVector<State> states_;
  BigVector<Move> moves_;
  Indices agenda_;
  Indices next_;
};

}  // namespace

std::optional<TimelineDecision> search_stack_stretches(const ContainerModel& model,
                                                       const Timeline& timeline,
                                                       const Budget& budget) {
  if (model.discipline != Discipline::lifo) return std::nullopt;
  // Distinct values are the monitors' job. They get the plain search, as a second opinion.
  const ValueGroups groups(model, timeline);
  if (!groups.adds_a_value_twice()) return std::nullopt;
  std::vector<bool> needless(timeline.size());
  for (Index p = 0; p < timeline.size(); ++p) needless[p] = model.read_only(timeline.call(p));
  std::optional<Cuts> cuts = Cuts::of(timeline, needless);
  if (!cuts) return std::nullopt;
  return StackStretches(model, timeline, groups, std::move(*cuts)).run(budget);
}

}  // namespace linpoint::detail
