#include "checker/formats/stamps.hpp"

#include <algorithm>

namespace linpoint::detail {

void NonIntegerStamps::make_integers(HistoryData& history) {
  if (stamps_.empty()) return;
  std::vector<bool> odd(2 * history.ops.size());
  for (const Stamp& stamp : stamps_) odd[2 * stamp.id + (stamp.response ? 1 : 0)] = true;
  for (Index id = 0; id < history.ops.size(); ++id) {
    const Op& op = history.ops[id];
    if (!odd[2 * id]) add(id, false, *Decimal::parse(std::to_string(op.invoke)));
    if (!odd[2 * id + 1] && !op.pending)
      add(id, true, *Decimal::parse(std::to_string(op.response)));
  }
  const auto slot = [&](const Stamp& stamp) -> std::int64_t& {
    return stamp.response ? history.ops[stamp.id].response : history.ops[stamp.id].invoke;
  };

  std::int64_t places = 0;
  for (const Stamp& stamp : stamps_)
    places = std::max(places, std::ssize(stamp.value.digits) - stamp.value.exponent);
  const bool scaled = std::ranges::all_of(stamps_, [&](const Stamp& stamp) {
    const auto whole =
        Decimal{stamp.value.sign, stamp.value.exponent + places, stamp.value.digits}.to_int();
    slot(stamp) = whole.value_or(0);
    return whole.has_value();
  });
  if (scaled) return;

  std::ranges::sort(stamps_, {}, &Stamp::value);
  std::int64_t rank = 0;
  for (std::size_t i = 0; i < stamps_.size(); ++i) {
    slot(stamps_[i]) = rank += i != 0 && stamps_[i].value != stamps_[i - 1].value ? 1 : 0;
  }
}

}  // namespace linpoint::detail
