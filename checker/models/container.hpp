// Queues, stacks and priority queues.
#pragma once

#include <optional>

#include "checker/base/sorting.hpp"
#include "checker/models/model.hpp"

namespace linpoint::detail {

enum class Discipline { fifo, lifo, priority };

/// What a call on a container did, going by its result.
enum class Effect : std::uint8_t {
  add,
  take,
  peek,
  empty,         // A take or peek that found nothing.
  full,          // An add that was refused.
  pending_take,  // Pending: it may have removed anything, or nothing.
  none,          // It changes nothing and proves nothing.
};

class ContainerModel final : public Model {
 public:
  /// A drain is a take whose empty result must be true, even if the model allows other takes to
  /// report empty spuriously.
  enum : Verb { kAdd, kTake, kPeek, kDrain };

  ContainerModel(Discipline discipline, Value params);

  Discipline discipline;
  std::optional<std::size_t> capacity;
  bool smallest_first = false;

  bool spurious = false;      // An empty or full result may be wrong.
  bool per_producer = false;  // Only the values of one thread keep their order.

  Effect effect(const Call& call) const {
    if (call.verb == kAdd)
      return call.result != false ? Effect::add : spurious ? Effect::none : Effect::full;
    if (call.pending) return call.verb != kPeek ? Effect::pending_take : Effect::none;
    if (call.result.is_null())
      return spurious && call.verb != kDrain ? Effect::none : Effect::empty;
    return call.verb != kPeek ? Effect::take : Effect::peek;
  }
  /// A line is a sequence of values that keep their order. There is one for the whole container, or
  /// one for each producer. This is the line that the add at `p` joins, below `lines(timeline)`.
  Index line_of(const Timeline& timeline, Index p) const {
    return per_producer ? timeline.op(p).thread : 0;
  }
  Index lines(const Timeline& timeline) const {
    return per_producer ? count(timeline.history.data.threads) : 1;
  }
  /// The value that an add, take or peek is about.
  static Value value(const Call& call) { return call.verb == kAdd ? call.args : call.result; }

  std::string name() const override;
  std::vector<Signature> signatures() const override;
  std::unique_ptr<Reference> reference() const override;
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  std::string call_error(const Call& call) const override;
  bool read_only(const Call& call) const override;
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;
  std::string advice() const override;
  bool needs_thread(const Call& call) const override { return per_producer && call.verb == kAdd; }
  WeakerContracts weaker_contracts() const override;
  bool orders_by_value() const override { return discipline == Discipline::priority; }

 private:
  Value params_;
};

/// A timeline's adds, takes and peeks, grouped by value. In a priority queue, a later group leaves
/// before an earlier one.
struct ValueGroups {
  ValueGroups(const ContainerModel& model, const Timeline& timeline);

  BigVector<Effect> effects;  // By position.
  Indices members;            // Positions, group after group, each in order.
  Indices start;

  Index size() const { return count(start) - 1; }
  /// Each position's group, counting from 1; 0 where there is no value.
  Indices numbers() const;
  bool adds_a_value_twice() const;
  std::span<const Index> operator[](Index group) const {
    return {members.data() + start[group], members.data() + start[group + 1]};
  }
};

}  // namespace linpoint::detail
