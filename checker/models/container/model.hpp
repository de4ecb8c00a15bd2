// Queues, stacks, priority queues, deques and bags.
#pragma once

#include <optional>

#include "checker/base/sorting.hpp"
#include "checker/models/model.hpp"

namespace linpoint::detail {

enum class Discipline { fifo, lifo, priority, deque, bag };

/// What a step on a container did, going by its result.
enum class Effect : std::uint8_t {
  add,
  take,
  peek,
  empty,         // It found nothing.
  few,           // It found no more than some number of values.
  full,          // It found no room.
  count,         // It found at least some number of values, and perhaps no more than another.
  pending_take,  // Pending: it may have removed anything, or nothing.
  none,          // It changes nothing and proves nothing.
};

/// How many values a step allows the container to hold.
struct CountRange {
  static constexpr std::int64_t kAny = std::int64_t{1} << 40;
  std::int64_t least = 0;
  std::int64_t most = kAny;

  bool allows(std::size_t size) const {
    return least <= static_cast<std::int64_t>(size) && static_cast<std::int64_t>(size) <= most;
  }
};

class ContainerModel final : public Model {
 public:
  /// In a deque, an add is at the back and a take at the front, unless the verb says otherwise.
  enum : Verb {
    // Calls that are one step each.
    kAdd,
    kTake,
    kPeek,
    kDrain,  // A take whose empty result is true, even if those of other takes may be spurious.
    kAddFront,
    kTakeBack,
    kDrainBack,
    // Steps that only `lower` makes.
    kCount,       // Its argument is the least that the container holds, and its result the most.
    kImpossible,  // A call whose result is wrong in any state.
    kIgnored,
    kWaitsToAdd,
    kWaitsToTake,
    // Calls that `lower` rewrites, so that nothing else meets them.
    kBlockingAdd,
    kBlockingTake,
    kBlockingTakeBack,
    kAddMany,
    kTakeMany,
    kTakeManyBack,
    kTakeAll,
    kTakeAllBack,
    kDrainAll,
    kIsEmpty,
    kSize,
  };

  ContainerModel(Discipline discipline, Value params);

  Discipline discipline;
  std::optional<std::size_t> capacity;
  bool smallest_first = false;

  bool spurious_empty = false;  // An empty result may be wrong.
  bool spurious_full = false;
  bool approximate = false;     // A count may be wrong by the number of calls in flight.
  bool atomic_batches = false;  // A completed batch takes effect at one point.
  bool per_producer = false;    // Only the values of one thread keep their order.

  static bool adds(Verb verb) { return verb == kAdd || verb == kAddFront; }
  static bool believed(Verb verb) { return verb == kDrain || verb == kDrainBack; }
  /// Whether an add, take or peek acts on the back of a line, where a stack has its top.
  bool at_back(Verb verb) const {
    return verb == kAdd || verb == kTakeBack || verb == kDrainBack ||
           discipline == Discipline::lifo;
  }

  Effect effect(const Call& call) const {
    if (adds(call.verb))
      return call.result != false ? Effect::add : spurious_full ? Effect::none : Effect::full;
    if (call.verb >= kCount) return effect_of_count(call);
    if (call.pending) return call.verb != kPeek ? Effect::pending_take : Effect::none;
    if (call.result.is_null())
      return spurious_empty && !believed(call.verb) ? Effect::none : Effect::empty;
    return call.verb != kPeek ? Effect::take : Effect::peek;
  }
  /// How many values the container may hold at a step whose effect is `empty`, `few`, `full` or
  /// `count`.
  CountRange range(const Call& call) const;
  /// Whether such a step is wrong whatever the other operations do.
  bool never_fits(const Call& call) const;
  /// Whether a value's place depends on when it was added.
  bool keeps_a_line() const {
    return discipline != Discipline::priority && discipline != Discipline::bag;
  }
  /// A line is a sequence of values that keep their order. There is one for the whole container, or
  /// one for each producer. This is the line that the add at `p` joins, below `lines(timeline)`.
  Index line_of(const Timeline& timeline, Index p) const {
    return per_producer ? timeline.op(p).thread : 0;
  }
  Index lines(const Timeline& timeline) const {
    return per_producer ? count(timeline.history.data.threads) : 1;
  }
  /// The value that an add, take or peek is about; null for any other step.
  static Value value(const Call& call) {
    return adds(call.verb) ? call.args : call.verb < kCount ? call.result : Value();
  }

  std::string name() const override;
  std::vector<Signature> signatures() const override;
  std::unique_ptr<Reference> reference() const override;
  std::optional<TimelineDecision> monitor(const Timeline& timeline,
                                          const Budget& budget) const override;
  TimelineDecision search(const Timeline& timeline, const Budget& budget) const override;
  std::string call_error(const Call& call) const override;
  bool read_only(const Call& call) const override;
  Witness reduce(const Violation& violation, Reducer& reducer) const override;
  Explanation explain(const BoundHistory& history, const Witness& witness,
                      Decider decide) const override;
  std::string advice() const override;
  bool needs_thread(const Call& call) const override {
    return per_producer &&
           (call.verb == kAdd || call.verb == kBlockingAdd || call.verb == kAddMany);
  }
  bool can_wait(const Call& call) const override {
    return call.verb >= kBlockingAdd && call.verb <= kBlockingTakeBack;
  }
  BoundHistory lower(BoundHistory calls) const override;
  bool atomic_calls() const override { return atomic_batches; }
  WeakerContracts weaker_contracts() const override;
  bool orders_by_value() const override { return discipline == Discipline::priority; }

 private:
  Effect effect_of_count(const Call& call) const;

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
