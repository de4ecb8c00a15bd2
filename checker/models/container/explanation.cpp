// Tells what a container's witness shows.
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"
#include "checker/models/container/explanation.hpp"

namespace linpoint::detail {
namespace {

class ContainerExplainer {
 public:
  ContainerExplainer(const ContainerModel& model, const BoundHistory& history,
                     const Witness& witness, Model::Decider decide)
      : model_(model),
        decide_(decide),
        history_(history),
        witness_(witness),
        say_(model, history, witness),
        culprit_(witness.culprit),
        noun_(container_noun(model)) {}

  Explanation tell() const {
    const Indices adds = with(Effect::add);
    const Indices empties = with(Effect::empty);
    if (!with(Effect::full).empty()) return false_full();
    if (model_.capacity && legal_if_unbounded()) return overfull();
    if (auto told = one_value()) return *told;
    if (!empties.empty() && !adds.empty()) return false_empty(empties.back(), adds);
    return reordered(adds);
  }

 private:
  Value value(Index id) const { return ContainerModel::value(history_.call(id)); }

  Indices with(Effect effect, std::optional<Value> of = {}) const {
    return say_.where([&](const Call& call) {
      return model_.effect(call) == effect && (!of || ContainerModel::value(call) == *of);
    });
  }

  /// The first take of a value in the whole history, or kNone.
  Index take_of(Value wanted) const {
    for (const Index id : history_.chronological) {
      if (model_.effect(history_.call(id)) == Effect::take && value(id) == wanted) return id;
    }
    return kNone;
  }

  std::string list(const Indices& ids) const { return calls_text(model_, history_, ids); }
  bool one_call(Index a, Index b) const { return history_.call_of(a) == history_.call_of(b); }

  std::string must_come_first(Index a, Index b) const {
    if (!one_call(a, b)) return say_.must_come_first(a, b);
    return fmt::format("{} comes before {} in {}.", brief(value(a)), brief(value(b)), say_.op(a));
  }

  std::optional<Explanation> one_value() const {
    const Value seen = value(culprit_);
    if (seen.is_null()) return std::nullopt;
    const std::string v = brief(seen);
    Indices adds = with(Effect::add, seen);
    Indices takes = with(Effect::take, seen);
    // What began after the culprit returned cannot have helped it.
    const auto later = [&](Index id) { return history_.precedes(culprit_, id); };
    if (!std::ranges::all_of(adds, later)) std::erase_if(adds, later);
    if (takes.size() <= adds.size()) std::erase_if(takes, later);
    if (adds.empty()) {
      return {
          {"phantom",
           fmt::format("value {} came out of the {}, but had not gone in", v, noun_),
           {fmt::format("{} returned a value that no operation had added.", say_.op(culprit_))}}};
    }
    if (takes.size() > adds.size()) {
      return {{"duplicated",
               fmt::format("value {} came out of the {} more often than it went in", v, noun_),
               {fmt::format("Value {} was added by {}.", v, list(adds)),
                fmt::format("It was removed by {}.", list(takes))}}};
    }
    if (history_.precedes(culprit_, adds[0])) {
      return {{"phantom",
               fmt::format("value {} came out of the {} before it went in", v, noun_),
               {must_come_first(culprit_, adds[0])}}};
    }
    if (adds.size() == 1 && takes.size() == 1 && history_.precedes(takes[0], culprit_)) {
      return {{"stale-read",
               fmt::format("value {} was seen after it had left the {}", v, noun_),
               {must_come_first(takes[0], culprit_)}}};
    }
    return std::nullopt;
  }

  std::string still_there(Index add, Index observer) const {
    const std::string v = brief(value(add));
    const Index take = take_of(value(add));
    if (take == kNone) return fmt::format("No operation ever removed {}.", v);
    if (!history_.precedes(observer, take))
      return fmt::format("Value {} cannot have left by then.", v);
    if (one_call(observer, take))
      return fmt::format("Value {} came out later in the same call.", v);
    return fmt::format("Value {} was still there: {} began only afterwards.", v, say_.op(take));
  }

  Explanation false_empty(Index empty, const Indices& adds) const {
    const std::string conclusion = fmt::format("So the {} cannot have been empty.", noun_);
    const std::string headline = fmt::format("the {} was reported empty while it was not", noun_);
    if (adds.size() > 1) {
      return {
          "false-empty",
          headline,
          {fmt::format("At every moment of {}, a value from {} had gone in and not yet come out.",
                       say_.op(empty), list(adds))}};
    }
    std::vector<std::string> reasons{must_come_first(adds[0], empty),
                                     still_there(adds[0], empty) + " " + conclusion};
    if (take_of(value(adds[0])) != kNone) return {"false-empty", headline, reasons};
    return {
        "lost",
        fmt::format("value {} went into the {} and never came out", brief(value(adds[0])), noun_),
        reasons};
  }

  bool at_back(Index id) const { return model_.at_back(history_.call(id).verb); }

  /// Why, in a deque, the value of the add `other` lay between the culprit and that of `own`.
  std::string why_nearer(Index other, Index own) const {
    if (at_back(other) != at_back(culprit_)) return must_come_first(other, own);
    return at_back(own) == at_back(culprit_) ? must_come_first(own, other)
                                             : must_come_first(other, culprit_);
  }

  Explanation reordered(const Indices& adds) const {
    const Indices own = with(Effect::add, value(culprit_));
    if (model_.discipline == Discipline::bag) return say_.no_order_fits();
    if (adds.size() != 2 || own.size() != 1) {
      Explanation told = say_.no_order_fits("reordered");
      told.headline = fmt::format("values left the {} in an impossible order", noun_);
      return told;
    }
    const Index other = adds[0] == own[0] ? adds[1] : adds[0];
    const std::string early = brief(value(culprit_));
    const std::string skipped = brief(value(other));
    std::vector<std::string> reasons;
    if (model_.discipline == Discipline::fifo) {
      reasons = {must_come_first(other, own[0]),
                 fmt::format("So {} was ahead of {}, yet {} passed it.", skipped, early,
                             say_.op(culprit_))};
    } else if (model_.discipline == Discipline::lifo) {
      reasons = {must_come_first(own[0], other), fmt::format("So {} lay on top of {} during {}.",
                                                             skipped, early, say_.op(culprit_))};
    } else if (model_.discipline == Discipline::deque) {
      reasons = {why_nearer(other, own[0]),
                 fmt::format("So {} was nearer the {} than {} during {}.", skipped,
                             at_back(culprit_) ? "back" : "front", early, say_.op(culprit_))};
    } else {
      reasons = {must_come_first(other, culprit_),
                 fmt::format("Value {} has priority over {}.", skipped, early)};
    }
    reasons.push_back(still_there(other, culprit_));
    return {"reordered",
            fmt::format("value {} came out of the {} ahead of {}", early, noun_, skipped), reasons};
  }

  Explanation false_full() const {
    const Indices refusals = with(Effect::full);
    return {"false-full",
            fmt::format("the {} was reported full while it had room", noun_),
            {fmt::format("No order of these operations has it holding {} during {}{}.",
                         counted(*model_.capacity, "value"), refusals.size() == 1 ? "" : "each of ",
                         list(refusals))}};
  }

  bool legal_if_unbounded() const {
    ContainerModel unbounded = model_;
    unbounded.capacity.reset();
    const Timeline timeline(history_, witness_.ids, witness_.cut);
    return decide_(unbounded, timeline, {.steps = 100'000}).verdict == Verdict::linearizable;
  }

  Explanation overfull() const {
    return {"other",
            fmt::format("the {} took more than its capacity", noun_),
            {fmt::format("Every order of {} that fits has it holding more than {}.",
                         list(with(Effect::add)), counted(*model_.capacity, "value"))}};
  }

  const ContainerModel& model_;
  Model::Decider decide_;
  const BoundHistory& history_;
  const Witness& witness_;
  Narrator say_;
  Index culprit_;
  std::string noun_;
};

}  // namespace

Explanation ContainerModel::explain(const BoundHistory& history, const Witness& witness,
                                    Decider decide) const {
  if (auto told = explain_counts_and_waits(*this, history, witness, decide))
    return std::move(*told);
  return ContainerExplainer(*this, history, witness, decide).tell();
}

}  // namespace linpoint::detail
