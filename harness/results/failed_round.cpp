#include "harness/results/failed_round.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/check/check.hpp"

namespace linpoint::detail {
namespace {

constexpr const char* kNeverReturned = " never returned.";
constexpr const char* kNothingOpen = "No operation was open: it happened in set-up or tear-down.";

Indices pending_ids(const HistoryData& history) {
  Indices ids;
  for (Index id = 0; id < history.ops.size(); ++id) {
    if (history.ops[id].pending) ids.push_back(id);
  }
  return ids;
}

}  // namespace

std::string where_it_stopped(const HistoryData& history) {
  std::vector<std::string> calls;
  const Indices pending = pending_ids(history);
  for (const Index id : std::span(pending).first(std::min<std::size_t>(pending.size(), 4))) {
    calls.push_back(
        fmt::format("#{} {} on {}", id, history.call_text(id), history.thread_text(id)));
  }
  if (pending.size() > 4) calls.push_back(fmt::format("{} more", pending.size() - 4));
  if (calls.empty()) return kNothingOpen;
  return listed(calls) + kNeverReturned;
}

Explanation for_subject(const Definition& subject, Explanation told) {
  if (!subject.is_program) return told;
  constexpr std::string_view kSubject = "the subject ";
  if (told.headline.starts_with(kSubject)) {
    if (told.headline.substr(kSubject.size()).starts_with(kFailedAssertion))
      told.kind = "assertion";
    told.headline.replace(0, kSubject.size(), "the program ");
  }
  std::erase_if(told.reasons, [](const std::string& reason) {
    return reason.ends_with(kNeverReturned) || reason == kNothingOpen;
  });
  return told;
}

Value finding_value(const Explanation& told) {
  const std::vector<Value> reasons(told.reasons.begin(), told.reasons.end());
  return make_object(
      {{"kind", told.kind}, {"headline", told.headline}, {"reasons", Value::array(reasons)}});
}

std::shared_ptr<HistoryData> last_round(const Definition& subject, const Journal& journal,
                                        const ChildExit& ending) {
  auto history = std::make_shared<HistoryData>();
  journal.prepare(subject, *history);
  journal.read(subject, *history);
  std::ranges::stable_sort(history->ops, {}, &Op::invoke);
  history->meta = make_object({{"subject", subject.name}});
  if (subject.is_executable) history->meta = with_member(history->meta, "executable", true);
  if (ending.how == ChildExit::finished) return history;
  const Explanation told{ending.how == ChildExit::hung ? "hang" : "crash",
                         "the subject " + ending.text,
                         {where_it_stopped(*history)}};
  history->meta = with_member(history->meta, "finding", finding_value(for_subject(subject, told)));
  return history;
}

Report judge(const std::shared_ptr<const HistoryData>& history,
             std::shared_ptr<const Model> model) {
  Report report = check_history(history, std::move(model), {});
  const Value finding = history->meta["finding"];
  const std::string kind = string_of(finding["kind"]);
  Explanation& told = report.explanation;
  if (!kind.empty() && report.verdict == Verdict::violation) {
    told.reasons.push_back(fmt::format("Afterwards {}.", string_of(finding["headline"])));
  } else if (!kind.empty()) {
    report.verdict = Verdict::violation;
    told = {kind, string_of(finding["headline"]), {}};
    for (const Value reason : finding["reasons"].items()) told.reasons.push_back(string_of(reason));
    report.witness.ids = pending_ids(*history);
  }
  if (report.verdict != Verdict::violation) return report;
  for (const Value note : history->meta["notes"].items()) told.reasons.push_back(string_of(note));
  report.needs = string_of(history->meta["needs"]["model"]);
  if (const std::string where = string_of(history->meta["needs"]["reason"]); !where.empty())
    told.reasons.push_back(where);
  const Value cause = history->meta["cause"];
  if (cause.is_null()) return report;
  report.cause = string_of(cause["name"]);
  told.reasons.push_back(string_of(cause["reason"]));
  std::vector<std::string> others;
  for (const Value change : cause["fix"].items()) {
    const Fix& fix = report.fix.emplace_back(
        Fix{string_of(change["file"]), static_cast<int>(int_of(change["line"]).value_or(0)),
            string_of(change["from"]), string_of(change["to"])});
    const std::string place =
        fmt::format("{}:{}", fix.file.substr(fix.file.rfind('/') + 1), fix.line);
    const std::string operation = string_of(change["operation"]);
    if (change["for_another"] == true) {
      others.push_back(fmt::format("{} for the {} at {}", fix.to, operation, place));
    } else {
      told.reasons.push_back(
          fmt::format("{}: {}, needs {} (the {}).", place, fix.from, fix.to, operation));
    }
  }
  if (!others.empty())
    told.reasons.push_back(
        fmt::format("Other failures came up then, which need {}.", listed(others)));
  return report;
}

}  // namespace linpoint::detail
