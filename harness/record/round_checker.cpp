#include "harness/record/round_checker.hpp"

#include "checker/check/check.hpp"
#include "checker/decide/decide.hpp"

namespace linpoint::detail {

namespace {

HistoryData prepared_history(const Definition& subject, Journal& journal) {
  HistoryData history;
  journal.prepare(subject, history);
  return history;
}

}  // namespace

RoundChecker::RoundChecker(const Definition& subject, const Model& model, Journal& journal)
    : subject_(subject),
      model_(model),
      journal_(journal),
      history_(prepared_history(subject, journal)),
      binder_(history_.methods, model, history_.params) {}

Verdict RoundChecker::check() {
  constexpr CheckOptions options{.timeout_seconds = 10, .jobs = 1};
  Tally& tally = journal_.tally();
  tally.checking = true;
  journal_.read(subject_, history_);
  const BoundHistory bound = binder_.bind(history_);
  const Verdict verdict = decide(model_, bound, options, budget_for(options)).verdict;
  tally.count(history_.ops.size(), count_overlapping(bound));
  if (verdict == Verdict::unknown) ++tally.undecided;
  tally.checking = false;
  return verdict;
}

}  // namespace linpoint::detail
