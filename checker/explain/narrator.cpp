#include "checker/explain/narrator.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"

namespace linpoint::detail {

std::string Narrator::op(Index id) const {
  const HistoryData& calls = history_.calls().data;
  const Index call = history_.call_of(id);
  const std::string thread = calls.thread_text(call);
  const std::string line = calls.line_text(call);
  return fmt::format("#{} {}{}{}", call, calls.call_text(call),
                     thread.empty() ? "" : " on " + thread, line.empty() ? "" : " (" + line + ")");
}

std::string Narrator::must_come_first(Index a, Index b) const {
  if (history_.precedes(a, b)) return fmt::format("{} returned before {} began.", op(a), op(b));
  return fmt::format("Any order that fits the rest puts {} before {}.", op(a), op(b));
}

Indices Narrator::where(const std::function<bool(const Call&)>& test) const {
  Indices found;
  for (const Index id : witness_.ids) {
    if (test(history_.call(id))) found.push_back(id);
  }
  return found;
}

std::string Narrator::state_before_culprit() const {
  const auto reference = model_.reference();
  for (const Index id : witness_.order) {
    reference->apply(history_.call(id, history_.op(witness_.culprit).response),
                     history_.op(id).thread);
  }
  return reference->describe();
}

std::string Narrator::order_before_culprit() const {
  const Indices& order = witness_.order;
  std::vector<std::string> steps;
  if (order.size() > 8) steps.emplace_back("...");
  for (std::size_t i = order.size() > 8 ? order.size() - 8 : 0; i < order.size(); ++i) {
    steps.push_back(fmt::format("#{}", history_.call_of(order[i])));
  }
  return joined(steps, ", ");
}

Explanation Narrator::never_written(Value value) const {
  const std::string v = brief(value);
  Explanation told{"phantom",
                   fmt::format("{} was seen, but never written", v),
                   {fmt::format("{} needs the value {}, which no operation had written.",
                                op(witness_.culprit), v)}};
  // The hint is for imported histories. When linpoint ran the subject, it knew the initial value.
  if (history_.data.meta["subject"].is_null()) {
    told.reasons.push_back(fmt::format(
        "If that was the value at the start, give --param initial={}.", shell_quoted(v)));
  }
  return told;
}

Explanation Narrator::no_order_fits(const std::string& kind) const {
  const Indices& order = witness_.order;
  Explanation told{kind,
                   fmt::format("no order explains {}",
                               history_.calls().data.call_text(history_.call_of(witness_.culprit))),
                   {fmt::format("{} fits at no point between its invoke and its response, in any "
                                "order of the other operations.",
                                op(witness_.culprit))}};
  const std::string state = state_before_culprit();
  const std::string noun = model_.noun();
  if (!state.empty()) {
    told.reasons.push_back(order.empty() ? fmt::format("The {} starts as {}.", noun, state)
                                         : fmt::format("For example, after {} the {} is {}.",
                                                       order_before_culprit(), noun, state));
  }
  return told;
}

}  // namespace linpoint::detail
