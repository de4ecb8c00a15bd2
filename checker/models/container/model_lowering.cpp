// Rewrites a container's calls as simple steps: adds, takes, peeks, and *counts*. A count says that
// the number of values in the container is within some range.
//
// A batch becomes a step for each element, and one more if its result says that the container was
// then empty or full. `size`, `empty` and approximate results become counts. A call that is blocked
// for ever becomes a step after all others, which needs the container to be exactly empty or full.
//
// The number of steps of a call does not depend on the contract, so the ids in a witness mean the
// same under a weaker contract. The cost is linear, or O(n log n) for the approximate contract.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "checker/models/container/in_flight.hpp"
#include "checker/models/container/model.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kMostSteps = 1'000'000'000;

/// A whole number, or one that is larger than any count if it does not fit.
std::int64_t clamped_count(Value number) {
  return std::clamp(int_of(number).value_or(CountRange::kAny), -CountRange::kAny, CountRange::kAny);
}

/// Replaces stamps by their ranks, which leaves room after the last.
void rank_stamps(BigVector<Op>& ops) {
  BigVector<std::int64_t> stamps;
  for (const Op& op : ops) stamps.insert(stamps.end(), {op.invoke, op.response});
  std::ranges::sort(stamps);
  for (Op& op : ops) {
    op.invoke = std::ranges::lower_bound(stamps, op.invoke) - stamps.begin();
    if (!op.pending) op.response = std::ranges::lower_bound(stamps, op.response) - stamps.begin();
  }
}

class StepWriter {
 public:
  using M = ContainerModel;

  StepWriter(const ContainerModel& model, Lowering& out)
      : model_(model), calls_(out.calls), out_(out), steps_(out.steps.ops) {
    out.steps.threads = calls_.data.threads;
    out.tied = calls_.tied;
    const auto open_batch = [&](Index id) {
      return calls_.op(id).pending && takes_batch(calls_.call(id).verb);
    };
    if (std::ranges::any_of(calls_.chronological, open_batch)) left_over_ = most_unaccounted();
    if (!model.approximate) return;
    Indices weights(calls_.data.ops.size(), 0);
    for (const Index id : calls_.chronological) weights[id] = weight(calls_.call(id));
    in_flight_.emplace(calls_, std::move(weights));
  }

  /// Writes all the steps, and returns those that are checked, in chronological order.
  Indices write() {
    const Index size = count(calls_.data.ops);
    std::vector<bool> checked(size);
    for (const Index id : calls_.chronological) checked[id] = true;
    Indices first(size + 1, 0);
    steps_.reserve(2 * std::size_t{size});
    out_.origin.reserve(2 * std::size_t{size});
    for (id_ = 0; id_ < size; ++id_) {
      checked[id_] ? lower(calls_.call(id_)) : step(M::kIgnored);
      first[id_ + 1] = count(steps_);
      if (first[id_ + 1] - first[id_] > 1 && !calls_.op(id_).pending) tie_from(first[id_]);
    }

    Indices order;
    order.reserve(steps_.size());
    Indices waiting;
    for (const Index id : calls_.chronological) {
      for (Index s = first[id]; s < first[id + 1]; ++s)
        (calls_.op(id).waiting ? waiting : order).push_back(s);
    }
    if (!waiting.empty()) put_last(waiting, order);
    return order;
  }

 private:
  static bool takes_batch(Verb verb) { return verb >= M::kTakeMany && verb <= M::kDrainAll; }

  /// At least as much as the call adds to the container, less what it is known to take.
  std::int64_t net_gain(Index id) const {
    const Call call = calls_.call(id);
    if (M::adds(call.verb) || call.verb == M::kBlockingAdd) return call.result != false ? 1 : 0;
    if (call.verb == M::kAddMany) return std::ssize(call.args.items());
    if (takes_batch(call.verb)) return -std::ssize(call.result.items());
    return weight(call) != 0 && !call.result.is_null() ? -1 : 0;
  }

  /// The most values, at any moment, that may have gone in and are not known to have come out. The
  /// number at the end would not do: a witness may stop before the later takes.
  std::int64_t most_unaccounted() const {
    BigVector<std::pair<std::int64_t, std::int64_t>> losses;  // By stamp, with the gains first.
    for (const Index id : calls_.chronological) {
      const std::int64_t gain = net_gain(id);
      losses.emplace_back(gain > 0 ? calls_.op(id).invoke : calls_.op(id).response, -gain);
    }
    std::ranges::sort(losses);
    std::int64_t held = 0;
    std::int64_t most = 0;
    for (const auto& [stamp, loss] : losses) most = std::max(most, held -= loss);
    return most;
  }

  /// The most that a pending batch can take.
  std::int64_t reach(const Call& call) const {
    const std::int64_t most = call.arity == 1 ? clamped_count(call.args) : CountRange::kAny;
    return std::min(most, std::max<std::int64_t>(left_over_, 1));
  }

  /// How many adds and takes the call counts as, while it is in flight. One that fails counts too.
  Index weight(const Call& call) const {
    if (call.verb == M::kPeek || call.verb >= M::kIsEmpty) return 0;
    std::int64_t elements = 1;
    if (call.verb == M::kAddMany) elements = std::ssize(call.args.items());
    if (takes_batch(call.verb)) {
      elements = !call.pending     ? std::ssize(call.result.items())
                 : call.arity == 1 ? clamped_count(call.args)
                                   : kMostSteps;
    }
    return static_cast<Index>(std::clamp<std::int64_t>(elements, 1, kMostSteps));
  }

  std::int64_t slack() const { return in_flight_ ? in_flight_->during(id_) : 0; }

  void step(Verb verb, Value args = {}, Value result = {}) {
    if (std::ssize(steps_) == kMostSteps)
      throw Error(fmt::format("{}: the batches have too many elements", calls_.data.place(id_)));
    Op op = calls_.op(id_);
    op.method = verb;
    op.args = args;
    op.arity = args.is_null() ? 0 : 1;
    op.result = result;
    steps_.push_back(op);
    out_.origin.push_back(id_);
  }

  void count_step(std::int64_t least, std::int64_t most) {
    if (most < 0) return step(M::kImpossible);
    if (least <= 0 && most == CountRange::kAny) return step(M::kIgnored);
    step(M::kCount, std::max<std::int64_t>(least, 0), most);
  }

  void found_empty(Verb take) {
    const std::int64_t off_by = model_.spurious_empty || M::believed(take) ? 0 : slack();
    off_by == 0 ? step(take) : count_step(0, off_by);
  }

  /// There was no room for `wanted` values, of which `value` is the first.
  void found_full(Verb add, Value value, std::int64_t wanted = 1) {
    const std::int64_t off_by = model_.spurious_full ? 0 : slack() + wanted - 1;
    if (off_by == 0 || !model_.capacity) return step(add, value, false);
    count_step(clamped_count(*model_.capacity) - off_by, CountRange::kAny);
  }

  void lower(const Call& call) {
    const bool waits = calls_.op(id_).waiting;
    const bool nothing = !call.pending && call.result.is_null();
    switch (call.verb) {
      case M::kAdd:
      case M::kAddFront:
        return call.result == false ? found_full(call.verb, call.args) : step(call.verb, call.args);
      case M::kBlockingAdd:
        if (call.result == false) return step(M::kImpossible);
        return step(waits ? M::kWaitsToAdd : M::kAdd, call.args);
      case M::kBlockingTake:
      case M::kBlockingTakeBack:
        if (waits || nothing) return step(waits ? M::kWaitsToTake : M::kImpossible);
        return step(call.verb == M::kBlockingTake ? M::kTake : M::kTakeBack, {}, call.result);
      case M::kAddMany:
        return add_batch(call);
      case M::kTakeMany:
      case M::kTakeAll:
        return take_batch(call, M::kTake);
      case M::kTakeManyBack:
      case M::kTakeAllBack:
        return take_batch(call, M::kTakeBack);
      case M::kDrainAll:
        return take_batch(call, M::kDrain);
      case M::kIsEmpty:
      case M::kSize:
        return gauge(call);
      default:
        return nothing ? found_empty(call.verb) : step(call.verb, {}, call.result);
    }
  }

  void gauge(const Call& call) {
    if (call.pending || (call.result == true && model_.spurious_empty)) return step(M::kIgnored);
    const std::int64_t off_by = slack();
    if (call.result == false) return count_step(1 - off_by, CountRange::kAny);
    const std::int64_t size = call.result == true ? 0 : clamped_count(call.result);
    if (size == CountRange::kAny) return step(M::kImpossible);
    count_step(size - off_by, size + off_by);
  }

  void add_batch(const Call& call) {
    const std::span<const Value> values = call.args.items();
    const std::int64_t added = call.result.is_null() || call.result == true ? std::ssize(values)
                               : call.result == false                       ? 0
                                                      : clamped_count(call.result);
    if (added < 0 || added > std::ssize(values)) return step(M::kImpossible);
    if (values.empty()) return step(M::kIgnored);
    const auto prefix = static_cast<std::size_t>(added);
    for (const Value value : values.first(prefix)) step(M::kAdd, value);
    if (prefix < values.size())
      found_full(M::kAdd, values[prefix], call.result == false ? std::ssize(values) : 1);
  }

  void take_batch(const Call& call, Verb take) {
    const std::int64_t most = call.arity == 1 ? clamped_count(call.args) : CountRange::kAny;
    const std::span<const Value> values = call.result.items();
    if (std::ssize(values) > most || std::ranges::any_of(values, &Value::is_null))
      return step(M::kImpossible);
    if (most == 0) return step(M::kIgnored);
    if (call.pending) {
      for (std::int64_t left = reach(call); left > 0; --left) step(take);
      return;
    }
    for (const Value value : values) step(take, {}, value);
    if (std::ssize(values) < most) found_empty(take);
  }

  /// Keeps the steps from `first` on in order. A thread does that, so they get one if they have
  /// none.
  void tie_from(Index first) {
    out_.tied = true;
    if (steps_[first].thread != kNone) return;
    for (Index s = first; s < steps_.size(); ++s) steps_[s].thread = count(out_.steps.threads);
    out_.steps.threads.emplace_back();
  }

  /// Completes the waiting steps one by one, after all others: the takes, and then the adds.
  void put_last(Indices& waiting, Indices& order) {
    const auto last_stamp = [&] {
      std::int64_t last = std::numeric_limits<std::int64_t>::min();
      for (const Op& op : steps_) last = std::max(last, op.pending ? op.invoke : op.response);
      return last;
    };
    if (last_stamp() >= kNever - std::ssize(waiting)) rank_stamps(steps_);
    std::int64_t stamp = last_stamp();
    std::stable_partition(waiting.begin(), waiting.end(),
                          [&](Index s) { return steps_[s].method == M::kWaitsToTake; });
    for (const Index s : waiting) {
      steps_[s].invoke = ++stamp;
      steps_[s].complete(stamp);
      order.push_back(s);
    }
  }

  const ContainerModel& model_;
  const BoundHistory& calls_;
  Lowering& out_;
  BigVector<Op>& steps_;
  std::optional<InFlight> in_flight_;
  std::int64_t left_over_ = 0;  // No fewer than the values that pending calls can have taken.
  Index id_ = 0;                // The call that is being lowered.
};

}  // namespace

BoundHistory ContainerModel::lower(BoundHistory calls) const {
  const auto compound = [](Verb verb) { return verb >= kBlockingAdd; };
  const bool needs_slack = approximate && (!spurious_empty || (capacity && !spurious_full));
  if (!needs_slack && std::ranges::none_of(calls.verbs, compound)) return calls;
  auto lowering = std::make_shared<Lowering>(Lowering{std::move(calls)});
  Indices order = StepWriter(*this, *lowering).write();
  std::vector<Verb> verbs(kBlockingAdd);  // A step's method is its verb.
  std::iota(verbs.begin(), verbs.end(), Verb{0});
  return {std::move(lowering), std::move(verbs), std::move(order)};
}

}  // namespace linpoint::detail
