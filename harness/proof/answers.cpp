// The part of `Reduction` that answers a step's questions, in every way that is needed.
#include "harness/proof/reduction.hpp"

namespace linpoint::detail {

std::uint64_t Reduction::answer(const Question& question) {
  if (is_abandoned_) return 0;
  if (question.kind == ChoiceKind::random_seed) {
    bounds_.seed = true;
    return options_.seed % question.options;
  }
  if (depth_ == 0 || run_.scheduler.imposed()) return 0;
  const bool misses =
      question.kind == ChoiceKind::stale_read || question.kind == ChoiceKind::overwritten_store;
  const bool is_mishap = !misses && question.kind != ChoiceKind::waiter;
  int& mishaps = own(question.thread).mishaps;
  if (is_mishap && mishaps == Bounds::kMostMishaps) {
    bounds_.mishaps = true;
    return 0;
  }
  std::vector<Answer>& answers = at(depth_).answers;
  if (answered_ == answers.size()) {
    if (depth_ < first_new_) exact_ = false;
    answers.push_back(
        {0, question.options, misses && options_.reduces ? needless_misses(question) : 0});
  }
  const Answer& answer = answers[answered_++];
  if (answer.options != question.options) exact_ = false;
  mishaps += is_mishap && answer.given != 0 ? 1 : 0;
  return answer.given;
}

/// An access need not miss a store that does not precede it, since the reversal of rivals puts it
/// before that store in another run. Such a move leaves fewer stores missed, so every execution has
/// a run in which no access can be moved.
std::uint64_t Reduction::needless_misses(const Question& question) {
  // The parts of an access cannot move one by one.
  if (run_.model.asked_about().size != question.access->size) return 0;
  const auto precedes = [&](Anomaly::Step store) {
    if (store.thread < 0) return true;
    const Position latest = past_.clock[static_cast<std::size_t>(store.thread)];
    return latest != 0 && at(latest).facts.accesses >= store.step;
  };
  // If no store has gone behind another, the source ran before all that are missed.
  const bool is_in_order = !run_.model.has_reordered_stores();
  std::uint64_t needless = 0;
  Position of_source = 0;
  for (std::uint64_t option = 1; option < question.options; ++option) {
    if (option == 1 || of_source != 0) follow_own_past(past_);
    const Anomaly::Step source = run_.model.for_each_missed(option, [](Anomaly::Step) {});
    // It cannot move past the store that it reads either, nor past an invoke or a response.
    of_source = 0;
    const bool has_source = !precedes(source) && !is_in_order;
    for (Position earlier = depth_ - 1; earlier != 0 && (has_source || options_.with_real_time);
         --earlier) {
      const Node& other = at(earlier);
      if (has_source && other.thread == source.thread && other.facts.accesses >= source.step)
        of_source = earlier;
      if (other.footprint.uses(Footprint::responses)) follow(past_, earlier);
    }
    follow(past_, of_source);
    run_.model.for_each_missed(option, [&](Anomaly::Step store) {
      if (!precedes(store)) needless |= std::uint64_t{1} << option;
    });
  }
  return needless;
}

}  // namespace linpoint::detail
