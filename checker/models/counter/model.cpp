#include "checker/models/counter/model.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/models/registry.hpp"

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

}  // namespace

CounterModel::CounterModel(Value params) {
  const Value start = params["initial"];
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

ModelType counter_type() { return {"counter", {}, {"initial"}, make_from_params<CounterModel>}; }

}  // namespace linpoint::detail
