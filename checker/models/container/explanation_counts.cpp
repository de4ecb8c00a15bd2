// Explanations for a container's violations that are about waiting or counting, and not about the
// fate of one value.
#include "checker/models/container/explanation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/explain/narrator.hpp"

namespace linpoint::detail {
namespace {

class CountAndWaitExplainer {
 public:
  using M = ContainerModel;

  CountAndWaitExplainer(const ContainerModel& model, const BoundHistory& history,
                        const Witness& witness, Model::Decider decide)
      : model_(model),
        history_(history),
        witness_(witness),
        decide_(decide),
        say_(model, history, witness),
        noun_(container_noun(model)) {}

  std::optional<Explanation> tell() const {
    if (const Indices wrong = steps(M::kImpossible); !wrong.empty()) return impossible(wrong[0]);
    const Indices adders = steps(M::kWaitsToAdd);
    const Indices takers = steps(M::kWaitsToTake);
    if (!adders.empty() && !takers.empty()) return both_wait(takers[0], adders[0]);
    if (!adders.empty()) return waits_to_add(adders[0]);
    if (!takers.empty()) return waits_to_take(takers[0]);
    if (model_.atomic_batches && legal_if_split()) return torn_batch();
    const Indices counts = steps(M::kCount);
    if (counts.empty()) return std::nullopt;
    return miscount(
        std::ranges::count(counts, witness_.culprit) != 0 ? witness_.culprit : counts.back(),
        counts);
  }

 private:
  Indices steps(Verb verb) const {
    return say_.where([&](const Call& call) { return call.verb == verb; });
  }
  Indices steps(Effect effect) const {
    return say_.where([&](const Call& call) { return model_.effect(call) == effect; });
  }
  Call recorded(Index step) const { return history_.calls().call(history_.call_of(step)); }
  std::string list(const Indices& ids) const { return calls_text(model_, history_, ids); }

  Explanation lost_wakeup(Index step, const std::string& though,
                          std::vector<std::string> reasons) const {
    const HistoryData& calls = history_.calls().data;
    const Index call = history_.call_of(step);
    const std::string thread = calls.thread_text(call);
    reasons.insert(reasons.begin(),
                   fmt::format("{} still waits when nothing else is left to run.", say_.op(step)));
    return {"lost-wakeup",
            fmt::format("{} waits for ever though {}",
                        thread.empty() ? calls.call_text(call) : thread, though),
            std::move(reasons)};
  }

  Explanation both_wait(Index taker, Index adder) const {
    return lost_wakeup(
        taker, "another call waits to add",
        {fmt::format("So does {}. The {} cannot be both empty and full.", say_.op(adder), noun_)});
  }

  Explanation waits_to_take(Index step) const {
    Indices stay = steps(Effect::add);
    std::vector<Value> taken;
    for (const Index take : steps(Effect::take)) taken.push_back(history_.op(take).result);
    std::erase_if(stay, [&](Index add) {
      const auto found = std::ranges::find(taken, history_.op(add).args);
      if (found == taken.end()) return false;
      taken.erase(found);
      return true;
    });
    if (stay.size() != 1) {
      return lost_wakeup(step, fmt::format("the {} is not empty", noun_),
                         {fmt::format("No order of these operations leaves the {} empty.", noun_)});
    }
    const std::string value = brief(history_.op(stay[0]).args);
    return lost_wakeup(
        step, fmt::format("{} is in the {}", value, noun_),
        {fmt::format("{} was added by {}, and no operation removed it.", value, say_.op(stay[0]))});
  }

  Explanation waits_to_add(Index step) const {
    const Value value = history_.op(step).args;
    for (const Index take : steps(Effect::take)) {
      if (history_.op(take).result != value || !steps(Effect::add).empty()) continue;
      return lost_wakeup(
          step, fmt::format("its value {} has come out of the {}", brief(value), noun_),
          {fmt::format("{} shows that it had nothing left to wait for.", say_.op(take))});
    }
    return lost_wakeup(
        step, fmt::format("there is room in the {}", noun_),
        {model_.capacity ? fmt::format("No order of these operations leaves the {} holding {}.",
                                       noun_, counted(*model_.capacity, "value"))
         : model_.discipline == Discipline::priority
             ? "A priority queue always has room."
             : fmt::format("Without a capacity, the {} always has room. If it is bounded, declare "
                           "its capacity.",
                           noun_)});
  }

  Explanation impossible(Index step) const {
    const Call call = recorded(step);
    const std::string op = say_.op(step);
    if (call.verb == M::kBlockingAdd) {
      return {"false-full",
              "a call gave up instead of waiting for room",
              {fmt::format("{} may wait, but may not refuse its value.", op)}};
    }
    if (model_.can_wait(call)) {
      return {"false-empty",
              "a call came back with nothing instead of waiting",
              {fmt::format("{} may wait, but must return a value.", op)}};
    }
    if (call.verb == M::kSize) {
      return {"wrong-size",
              fmt::format("the {} was said to hold {} values", noun_, brief(call.result)),
              {fmt::format("{} returned a size that no {} can have.", op, noun_)}};
    }
    if (call.verb == M::kAddMany) {
      return {"other",
              "a batch miscounted the values that it added",
              {fmt::format("{} was given {}.", op, counted(call.args.items().size(), "value"))}};
    }
    if (std::ranges::any_of(call.result.items(), &Value::is_null)) {
      return {"phantom",
              fmt::format("null came out of the {}, but had not gone in", noun_),
              {fmt::format("{} returned a value that no operation had added.", op)}};
    }
    return {"other",
            "a batch returned more values than it was asked for",
            {fmt::format("{} returned {}.", op, counted(call.result.items().size(), "value"))}};
  }

  bool legal_if_split() const {
    ContainerModel split = model_;
    split.atomic_batches = false;
    const Timeline timeline(history_, witness_.ids, witness_.cut);
    return decide_(split, timeline, {.steps = 100'000}).verdict == Verdict::linearizable;
  }

  Explanation torn_batch() const {
    Indices batches;
    for (std::size_t i = 1; i < witness_.ids.size(); ++i) {
      if (history_.call_of(witness_.ids[i - 1]) == history_.call_of(witness_.ids[i]))
        batches.push_back(witness_.ids[i]);
    }
    if (batches.empty()) return say_.no_order_fits();
    const bool one = history_.call_of(batches.front()) == history_.call_of(batches.back());
    return {
        "torn-batch",
        "a batch did not take effect at one point",
        {fmt::format("Every order that fits has another call take effect in the middle of {}{}.",
                     one ? "" : "one of ", list(batches))}};
  }

  /// "2 values", "at most 1 value"
  static std::string range_text(CountRange range) {
    const auto values = [](std::int64_t n) {
      return counted(static_cast<std::uint64_t>(n), "value");
    };
    if (range.most == CountRange::kAny) return "at least " + values(range.least);
    if (range.most == 0) return "nothing";
    if (range.least == range.most) return values(range.most);
    if (range.least == 0) return "at most " + values(range.most);
    return fmt::format("between {} and {}", range.least, values(range.most));
  }

  Explanation miscount(Index step, const Indices& counts) const {
    const Call call = recorded(step);
    const CountRange range = model_.range(history_.call(step));
    Explanation told{
        "false-empty", fmt::format("the {} was reported empty while it was not", noun_), {}};
    if (call.verb == M::kSize && call.result != 0) {
      told = {"wrong-size",
              fmt::format("the {} was said to hold {} while it did not", noun_,
                          call.result == 1 ? "1 value" : brief(call.result) + " values"),
              {}};
    } else if (call.verb == M::kIsEmpty && call.result == false) {
      told = {"wrong-size", fmt::format("the {} was reported not empty while it was", noun_), {}};
    } else if (M::adds(call.verb) || call.verb == M::kAddMany) {
      told = {"false-full", fmt::format("the {} was reported full while it had room", noun_), {}};
    }
    Indices others = counts;
    std::erase(others, step);
    told.reasons.push_back(fmt::format(
        "No order of these operations has it holding {} during {}{}.", range_text(range),
        say_.op(step), others.empty() ? "" : ", and also fits " + list(others)));
    if (model_.approximate && range.least != range.most &&
        (call.verb != M::kIsEmpty || call.result == true))
      told.reasons.emplace_back("That allows for the adds and takes that were in flight.");
    return told;
  }

  const ContainerModel& model_;
  const BoundHistory& history_;
  const Witness& witness_;
  Model::Decider decide_;
  Narrator say_;
  std::string noun_;
};

}  // namespace

std::string container_noun(const ContainerModel& model) {
  return model.discipline == Discipline::priority ? "priority queue" : model.name();
}

std::string calls_text(const ContainerModel& model, const BoundHistory& history,
                       const Indices& steps) {
  Indices ids = steps;
  const auto one_call = [&](Index a, Index b) { return history.call_of(a) == history.call_of(b); };
  ids.erase(std::unique(ids.begin(), ids.end(), one_call), ids.end());
  const Witness none;
  const Narrator say(model, history, none);
  std::vector<std::string> words;
  for (std::size_t i = 0; i < std::min<std::size_t>(ids.size(), 3); ++i)
    words.push_back(say.op(ids[i]));
  if (ids.size() > 3) words.push_back(fmt::format("{} more", ids.size() - 3));
  return listed(words);
}

std::optional<Explanation> explain_counts_and_waits(const ContainerModel& model,
                                                    const BoundHistory& history,
                                                    const Witness& witness, Model::Decider decide) {
  if (!history.lowering) return std::nullopt;
  return CountAndWaitExplainer(model, history, witness, decide).tell();
}

}  // namespace linpoint::detail
