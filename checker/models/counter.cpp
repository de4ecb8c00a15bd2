#include "checker/models/counter.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/search/search.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kLargestAmount = std::int64_t{1} << 31;  // So that no sum overflows.

class CounterReference final : public Reference {
 public:
  explicit CounterReference(std::int64_t initial) : initial_(initial) {}
  bool apply(const Call& call, Index /*thread*/) override {
    if (call.verb == CounterModel::kRead) return call.pending || (now() && call.result == *now());
    const std::int64_t amount = call.arity == 0 ? 1 : call.args.as_int();
    added_ += call.verb == CounterModel::kAdd ? amount : -amount;
    return true;
  }
  std::string describe() const override { return now() ? std::to_string(*now()) : "out of range"; }

 private:
  std::optional<std::int64_t> now() const {
    std::int64_t sum = 0;
    return __builtin_add_overflow(initial_, added_, &sum) ? std::nullopt : std::optional(sum);
  }

  std::int64_t initial_;
  std::int64_t added_ = 0;
};

/// A state is the sum of the changes.
class CounterMachine {
 public:
  CounterMachine(const CounterModel& model, const Timeline& timeline)
      : numbers_(timeline.size()), reads_(timeline.size()) {
    for (Index p = 0; p < timeline.size(); ++p) {
      const Call call = timeline.call(p);
      numbers_[p] = static_cast<State>(model.number(call));
      reads_[p] = call.verb == CounterModel::kRead;
      only_increments_ &= reads_[p] || (numbers_[p] == 1 && !call.pending);
    }
  }
  State initial() const { return 0; }
  std::optional<State> step(State state, Index p) const {
    return reads_[p] ? state_if(state == numbers_[p], state) : state + numbers_[p];
  }
  bool read_only(Index p) const { return reads_[p]; }
  bool alike(Index a, Index b) const {
    return !reads_[a] && !reads_[b] && numbers_[a] == numbers_[b];
  }
  std::size_t bytes() const { return bytes_of(numbers_); }
  bool only_increments() const { return only_increments_; }

 private:
  BigVector<State> numbers_;
  std::vector<bool> reads_;
  bool only_increments_ = true;  // All completed.
};

}  // namespace

CounterModel::CounterModel(Value start) {
  if (start.is_null()) return;
  if (int_of(start).value_or(kNever) > kNever - kNone)
    throw Error(fmt::format("initial must be an integer with room to count, not {}", brief(start)));
  initial = start.as_int();
}

std::int64_t CounterModel::number(const Call& call) const {
  if (call.verb != kRead) {
    const std::int64_t amount = call.arity == 0 ? 1 : call.args.as_int();
    return call.verb == kAdd ? amount : -amount;
  }
  const auto seen = int_of(call.result);
  std::int64_t distance = 0;
  if (!seen || __builtin_sub_overflow(*seen, initial, &distance)) return kUnreachable;
  return std::clamp(distance, -kUnreachable, kUnreachable);
}

std::vector<Signature> CounterModel::signatures() const {
  return {{"increment", kAdd, 0, Returns::nothing, {"inc", "incr"}},
          {"read", kRead, 0, Returns::value, {"get", "load", "value"}},
          added_later({"add", kAdd, 1, Returns::nothing}),
          added_later({"decrement", kSubtract, 0, Returns::nothing, {"dec", "decr"}}),
          added_later({"subtract", kSubtract, 1, Returns::nothing, {"sub"}})};
}

std::unique_ptr<Reference> CounterModel::reference() const {
  return std::make_unique<CounterReference>(initial);
}

std::string CounterModel::call_error(const Call& call) const {
  const std::int64_t amount = call.arity == 0 ? 1 : int_of(call.args).value_or(kNever);
  if (amount >= -kLargestAmount && amount <= kLargestAmount) return {};
  return fmt::format("an amount is a whole number from -2^31 to 2^31, not {}{}", brief(call.args),
                     call.args.items().size() == 2 ? "; give each key a file of its own" : "");
}

TimelineDecision CounterModel::search(const Timeline& timeline, const Budget& budget) const {
  CounterMachine machine(*this, timeline);
  if (!machine.only_increments()) {
    if (const Index read = read_out_of_bounds(*this, timeline); read != kNone)
      return TimelineDecision::violation({read});
    if (auto decision = search_sums(*this, timeline, budget)) return std::move(*decision);
  }
  return run_search(timeline, std::move(machine), budget);
}

std::unique_ptr<Model> make_counter(Value params) {
  return std::make_unique<CounterModel>(params["initial"]);
}

}  // namespace linpoint::detail
