#include "checker/formats/shared/stamps.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"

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

StampReader::Read StampReader::read(std::string_view text, Index id, bool response) {
  const auto shown = [&] { return printable(shortened(text, 50)); };
  Kind kind = Kind::number;
  std::int64_t stamp = 0;
  if (const auto integer = parse_int(text)) {
    stamp = *integer;
  } else if (const auto time = parse_iso_time(text)) {
    if (!time->problem.empty()) return {0, fmt::format("is '{}', but {}", shown(), time->problem)};
    kind = time->zoned ? Kind::zoned_time : Kind::local_time;
    stamp = time->nanoseconds;
  } else if (std::optional<Decimal> exact = Decimal::parse(text)) {
    const auto whole = exact->to_int();
    stamp = whole.value_or(0);
    if (!whole) non_integers_.add(id, response, std::move(*exact));
  } else {
    return {0, fmt::format("must be a number, or a time such as 2030-01-02T03:04:05.006Z, not '{}'",
                           shown())};
  }
  if (kind != kind_.value_or(kind)) {
    constexpr const char* kKinds[] = {"a number", "a time with a zone", "a time without a zone"};
    return {0,
            fmt::format("is {} ('{}'), but the first stamp is {}, so their order is unknown",
                        kKinds[static_cast<int>(kind)], shown(), kKinds[static_cast<int>(*kind_)])};
  }
  kind_ = kind;
  return {stamp};
}

void PendingResults::warn(HistoryData& history) const {
  if (count_ == 0) return;
  history.warnings.push_back(fmt::format(
      "the operation on line {}{} has a \"result\" but no \"response\", so it is pending and its "
      "result was not checked.",
      first_line_, count_ > 1 ? fmt::format(", like {} more,", grouped(count_ - 1)) : ""));
}

}  // namespace linpoint::detail
