// Containers for the search. A state is a size and a shared tree of value numbers.
#include <bit>

#include "checker/models/container.hpp"
#include "checker/models/queue_ends.hpp"
#include "checker/search/power_set.hpp"
#include "checker/search/search.hpp"
#include "checker/search/shared_trees.hpp"

namespace linpoint::detail {
namespace {

class ContainerMachine {
 public:
  ContainerMachine(const ContainerModel& model, const Timeline& timeline) : model_(model) {
    ValueGroups groups(model, timeline);
    numbers_ = groups.numbers();
    bits_ = static_cast<int>(std::bit_width(groups.size()));
    effects_ = std::move(groups.effects);
  }

  State initial() const { return 0; }

  std::optional<State> step(State state, Index p) {
    const Word size = state >> 32;
    const Word tree = state & 0xffffffff;
    switch (effects_[p]) {
      case Effect::add:
        if (model_.capacity == size) return std::nullopt;
        return (size + 1) << 32 | with(tree, size, numbers_[p]);
      case Effect::take:
      case Effect::pending_take:
        if (size == 0 || (numbers_[p] != 0 && next(tree, size) != numbers_[p])) return std::nullopt;
        return (size - 1) << 32 | without_next(tree, size);
      case Effect::peek:
        return state_if(size != 0 && next(tree, size) == numbers_[p], state);
      case Effect::empty:
        return state_if(size == 0, state);
      case Effect::full:
        return state_if(model_.capacity == size, state);
      default:
        return state;
    }
  }

  bool read_only(Index p) const {
    return effects_[p] >= Effect::peek && effects_[p] != Effect::pending_take;
  }
  bool alike(Index a, Index b) const {
    return effects_[a] == effects_[b] && numbers_[a] == numbers_[b];
  }
  std::size_t bytes() const { return trees_.bytes(); }

 private:
  using Word = SharedTrees::Word;

  Word with(Word tree, Word size, Word number) {
    if (model_.discipline == Discipline::priority) return trees_.adjust(tree, number, bits_, +1);
    return trees_.set(tree, size, number);
  }
  Word next(Word tree, Word size) const {
    if (model_.discipline == Discipline::priority) return trees_.highest(tree, bits_);
    return trees_.get(tree, model_.discipline == Discipline::fifo ? 0 : size - 1);
  }
  Word without_next(Word tree, Word size) {
    if (model_.discipline == Discipline::fifo) return trees_.shift(tree);
    if (model_.discipline == Discipline::lifo) return trees_.set(tree, size - 1, 0);
    return trees_.adjust(tree, next(tree, size), bits_, -1);
  }

  const ContainerModel& model_;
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
    if (effect == Effect::none || (effect == Effect::empty && size == 0) ||
        (effect == Effect::full && full))
      out.push_back(state);
    if (effect == Effect::none || effect == Effect::empty || effect == Effect::full) return;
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

}  // namespace

TimelineDecision ContainerModel::search(const Timeline& timeline, const Budget& budget) const {
  if (auto decision = search_queue_ends(*this, timeline, budget)) return std::move(*decision);
  if (per_producer)
    return run_search(timeline, PowerSetMachine(PerProducerMachine(*this, timeline), budget),
                      budget);
  return run_search(timeline, ContainerMachine(*this, timeline), budget);
}

}  // namespace linpoint::detail
