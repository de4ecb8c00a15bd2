// Containers for the search. A state is a size and a shared tree of value numbers.
#include <bit>

#include "checker/models/container/model.hpp"
#include "checker/models/container/search.hpp"
#include "checker/models/container/step_links.hpp"
#include "checker/search/power_set.hpp"
#include "checker/search/search.hpp"
#include "checker/search/shared_trees.hpp"

namespace linpoint::detail {
namespace {

class ContainerMachine {
 public:
  ContainerMachine(const ContainerModel& model, const Timeline& timeline)
      : model_(model), timeline_(timeline) {
    ValueGroups groups(model, timeline);
    numbers_ = groups.numbers();
    bits_ = static_cast<int>(std::bit_width(groups.size()));
    effects_ = std::move(groups.effects);
  }

  State initial() const { return 0; }

  /// Not for a pending take from a bag, which has several outcomes.
  std::optional<State> step(State state, Index p) {
    const Word size = state >> 32;
    const Word tree = state & 0xffffffff;
    switch (effects_[p]) {
      case Effect::add:
        if (model_.capacity == size) return std::nullopt;
        return (size + 1) << 32 | with(tree, size, p);
      case Effect::take:
      case Effect::pending_take:
        if (size == 0 || (numbers_[p] != 0 && !within_reach(tree, size, p))) return std::nullopt;
        return (size - 1) << 32 | without(tree, size, p);
      case Effect::peek:
        return state_if(size != 0 && within_reach(tree, size, p), state);
      case Effect::empty:
        return state_if(size == 0, state);
      case Effect::none:
        return state;
      default:
        return state_if(model_.range(timeline_.call(p)).allows(size), state);
    }
  }

  /// For a bag, which runs on a set of possible states.
  void successors(State state, Index p, std::vector<State>& out) {
    if (effects_[p] == Effect::pending_take) {
      const Word tree = state & 0xffffffff;
      trees_.for_each_rank(tree, bits_, [&](Word number) {
        out.push_back(((state >> 32) - 1) << 32 | trees_.adjust(tree, number, bits_, -1));
      });
    } else if (const auto next = step(state, p)) {
      out.push_back(*next);
    }
  }

  bool read_only(Index p) const {
    return effects_[p] >= Effect::peek && effects_[p] != Effect::pending_take;
  }
  bool alike(Index a, Index b) const {
    return effects_[a] == effects_[b] && numbers_[a] == numbers_[b] && at_back(a) == at_back(b);
  }
  std::size_t bytes() const { return trees_.bytes(); }

 private:
  using Word = SharedTrees::Word;

  bool at_back(Index p) const {
    if (model_.discipline == Discipline::deque) return model_.at_back(timeline_.call(p).verb);
    return effects_[p] == Effect::add || model_.discipline == Discipline::lifo;
  }
  Word with(Word tree, Word size, Index p) {
    if (!model_.keeps_a_line()) return trees_.adjust(tree, numbers_[p], bits_, +1);
    return at_back(p) ? trees_.set(tree, size, numbers_[p]) : trees_.unshift(tree, numbers_[p]);
  }
  bool within_reach(Word tree, Word size, Index p) const {
    if (model_.keeps_a_line()) return trees_.get(tree, at_back(p) ? size - 1 : 0) == numbers_[p];
    if (model_.discipline == Discipline::bag) return trees_.holds(tree, numbers_[p], bits_);
    return trees_.highest(tree, bits_) == numbers_[p];
  }
  Word without(Word tree, Word size, Index p) {
    if (model_.keeps_a_line())
      return at_back(p) ? trees_.set(tree, size - 1, 0) : trees_.shift(tree);
    const Word number = numbers_[p] != 0 ? numbers_[p] : trees_.highest(tree, bits_);
    return trees_.adjust(tree, number, bits_, -1);
  }

  const ContainerModel& model_;
  const Timeline& timeline_;
  Indices numbers_;  // From 1, in order of priority; 0 where there is no value.
  BigVector<Effect> effects_;
  int bits_ = 0;
  SharedTrees trees_;
};

/// A queue for each producer. A state is an array of their states.
class PerProducerMachine {
 public:
  PerProducerMachine(const ContainerModel& model, const Timeline& timeline)
      : model_(model), timeline_(timeline), line_(model, timeline) {}

  State initial() const { return SharedTrees::kEmpty; }
  void successors(State state, Index p, std::vector<State>& out) {
    const Effect effect = model_.effect(timeline_.call(p));
    std::size_t size = 0;
    for (Index i = 0; i < model_.lines(timeline_); ++i) size += lines_.get(state, i) >> 32;
    const bool full = model_.capacity == size;
    if (effect >= Effect::empty && effect != Effect::pending_take) {
      if (effect == Effect::none || model_.range(timeline_.call(p)).allows(size))
        out.push_back(state);
      return;
    }
    for (Index i = 0; i < model_.lines(timeline_); ++i) {
      if (effect == Effect::add && (full || i != model_.line_of(timeline_, p))) continue;
      if (const auto next = line_.step(lines_.get(state, i), p))
        out.push_back(lines_.set(state, i, *next));
    }
  }
  /// This machine runs on a set of possible states. A peek can rule some of them out, which changes
  /// the set, so it does not count as read-only.
  bool read_only(Index p) const {
    return line_.read_only(p) && model_.effect(timeline_.call(p)) != Effect::peek;
  }
  bool alike(Index a, Index b) const {
    return line_.alike(a, b) && timeline_.op(a).thread == timeline_.op(b).thread;
  }
  std::size_t bytes() const { return line_.bytes() + lines_.bytes(); }

 private:
  const ContainerModel& model_;
  const Timeline& timeline_;
  ContainerMachine line_;
  SharedTrees lines_;
};

/// Adds the links between steps to a machine. A state also has the step that must come next, if one
/// must, and the steps of pending batches that have taken effect.
template <Machine M>
class LinkedMachine {
 public:
  LinkedMachine(M machine, const StepLinks& links) : machine_(std::move(machine)), links_(links) {
    number({machine_.initial(), kNone, SharedTrees::kEmpty});
  }

  State initial() const { return 0; }
  std::optional<State> step(State state, Index p) {
    const std::uint64_t* row = states_[static_cast<Index>(state)];
    const auto [inner, due, taken] = Row{row[0], row[1], row[2]};
    if ((due != kNone && due != p) || (links_.chained(p) && marks_.get(taken, p - 1) == 0))
      return std::nullopt;
    const std::optional<State> next = machine_.step(inner, p);
    if (!next) return std::nullopt;
    return number({*next, links_.glued(p + 1) ? p + 1 : kNone,
                   links_.chained(p + 1) ? marks_.set(taken, p, 1) : taken});
  }
  bool read_only(Index p) { return !links_.involves(p) && machine_.read_only(p); }
  bool alike(Index a, Index b) {
    return !links_.involves(a) && !links_.involves(b) && machine_.alike(a, b);
  }
  std::size_t bytes() const { return machine_.bytes() + states_.bytes() + marks_.bytes(); }

 private:
  using Row = std::array<std::uint64_t, 3>;

  State number(const Row& row) { return states_.intern(row.data()).id; }

  M machine_;
  const StepLinks& links_;
  InternTable states_{3};
  SharedTrees marks_;
};

}  // namespace

TimelineDecision ContainerModel::search(const Timeline& timeline, const Budget& budget) const {
  const StepLinks links(*this, timeline);
  Budget own = budget;
  own.wants_order |= links.any();
  for (const auto special : {search_queue_ends, search_stack_stretches}) {
    if (auto decision = special(*this, timeline, own);
        decision && links.respected_by(decision->order))
      return std::move(*decision);
  }
  const auto run = [&](auto machine) {
    if (links.any()) return run_search(timeline, LinkedMachine(std::move(machine), links), budget);
    return run_search(timeline, std::move(machine), budget);
  };
  if (per_producer) return run(PowerSetMachine(PerProducerMachine(*this, timeline), budget));
  if (discipline == Discipline::bag)
    return run(PowerSetMachine(ContainerMachine(*this, timeline), budget));
  return run(ContainerMachine(*this, timeline));
}

}  // namespace linpoint::detail
