#include "harness/scenario/sizes.hpp"

namespace linpoint::detail {
namespace {

constexpr double kMostOrders = 400'000;

/// Whether the threads' operations interleave in at most kMostOrders ways: (t n)! / (n!)^t.
bool has_few_orders(int threads, int ops) {
  double orders = 1;
  for (int t = 1; t < threads; ++t) {
    for (int i = 1; i <= ops; ++i) {
      orders = orders * (static_cast<double>(t) * ops + i) / i;
      if (orders > kMostOrders) return false;
    }
  }
  return true;
}

/// Whether a monitor takes the model's histories, so long as no value is added twice.
bool has_monitor(const Model& model) {
  const HistoryData nothing;
  const BoundHistory bound(nothing, {});
  return model.monitor(Timeline(bound, bound.chronological), {}).has_value();
}

/// A model that is not named here is taken to be as hard as any.
Hardness hardness_of(const Model& model) {
  const std::string name = model.name();
  // A counter's subject only increments. Increments are alike, so the search never has a choice.
  if (has_monitor(model) || name == "counter") return Hardness::none;
  return name == "register" || name == "kv" ? Hardness::width : Hardness::length;
}

}  // namespace

Sizes::Sizes(const Model& model) : hardness_(hardness_of(model)) {}

Sizes::Sizes(const Definition& subject, const Model& model) : Sizes(model) {
  if (subject.any_method(&Traits::counts) ||
      (subject.any_method(&Traits::batch) && subject.capacity()))
    hardness_ = std::max(hardness_, Hardness::width);
}

int Sizes::threads(int wanted, int ops) const {
  while (wanted > 2 && !unlimited() && (wanted > kMostWidth || !short_enough(wanted, ops)))
    --wanted;
  return wanted;
}

int Sizes::ops(int wanted, int threads) const {
  while (wanted > 1 && !short_enough(threads, wanted)) --wanted;
  return wanted;
}

bool Sizes::short_enough(int threads, int ops) const {
  return hardness_ != Hardness::length || has_few_orders(threads, ops);
}

}  // namespace linpoint::detail
