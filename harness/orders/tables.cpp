#include "harness/orders/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "checker/base/text.hpp"
#include "checker/report/document.hpp"
#include "checker/report/text.hpp"
#include "harness/trace/places.hpp"

namespace linpoint::detail {
namespace {

constexpr std::array kStatusNames{"needed", "no-failure-found", "undecided", "relaxed"};
constexpr const char* kNotReached = "not-reached";

/// A line of the table, in any format.
struct SiteRow {
  debuginfo::SourceLine source;
  std::string operation;
  std::string order;
  std::string status;
  std::string result;
  std::vector<std::string> details;
};

std::string failure_text(const SiteVerdict::Failure& failure) {
  std::vector<std::string> others;
  for (const OrderChange& other : failure.together_with)
    others.push_back(fmt::format("{} as {}", short_place(other.site.source), order_name(other.to)));
  return fmt::format("As {}{}: {} ({}).", order_name(failure.order),
                     others.empty() ? "" : ", with " + listed(others), failure.explanation.headline,
                     failure.explanation.kind);
}

SiteRow row_of(const SiteVerdict& verdict) {
  SiteRow row{
      verdict.site.source,          verdict.site.what(),          order_name(verdict.site.order),
      kStatusNames[verdict.status], kStatusNames[verdict.status], {}};
  if (verdict.weaker) {
    row.result =
        fmt::format("no failure found with {}{}, in {}", order_name(*verdict.weaker),
                    verdict.offered ? "" : " alone", counted(verdict.schedules, "schedule"));
  }
  for (const SiteVerdict::Failure& failure : verdict.failures) {
    row.details.push_back(failure_text(failure));
    if (!failure.saved.empty()) row.details.push_back(failure.saved);
  }
  return row;
}

std::vector<SiteRow> rows_of(const Audit& audit) {
  std::vector<SiteRow> rows;
  for (const SiteVerdict& verdict : audit.sites) {
    if (verdict.status != SiteVerdict::relaxed) rows.push_back(row_of(verdict));
  }
  for (const debuginfo::SourceLine& line : audit.unreached)
    rows.push_back({line, "", "", kNotReached, "not reached", {}});
  std::ranges::stable_sort(rows, {}, &SiteRow::source);
  return rows;
}

std::string audit_headline(const Audit& audit) {
  const auto with = [&](SiteVerdict::Status status) {
    return static_cast<std::uint64_t>(
        std::ranges::count(audit.sites, status, &SiteVerdict::status));
  };
  const std::uint64_t judged = audit.sites.size() - with(SiteVerdict::relaxed);
  if (judged == 0)
    return "no atomic operation or fence stronger than relaxed ran beside another thread";
  return fmt::format(
      "{} of {} shown to be needed{}", with(SiteVerdict::needed), counted(judged, "order"),
      with(SiteVerdict::relaxed) == 0
          ? ""
          : fmt::format("; not counting {}", counted(with(SiteVerdict::relaxed), "relaxed order")));
}

std::vector<std::string> audit_notes(const Audit& audit) {
  std::vector<std::string> notes;
  if (const OrderChanges offered = audit.offered(); !offered.empty()) {
    notes.push_back(fmt::format(
        "With {}, no failure was found in {}.{} That is no proof beyond what was covered.",
        offered.size() == 1 ? "the weaker order"
                            : fmt::format("the {} weaker orders together", offered.size()),
        audit.coverage,
        audit.proof.empty() ? "" : fmt::format(" Nor was one in {}.", audit.proof)));
  }
  if (std::ranges::any_of(audit.sites, [](const auto& v) { return v.weaker && !v.offered; }))
    notes.emplace_back("An order that passed only alone is not to be combined with the others.");
  if (std::ranges::count(audit.sites, SiteVerdict::undecided, &SiteVerdict::status) != 0)
    notes.emplace_back("An undecided order was interrupted, or its search could not be judged.");
  if (!audit.sites.empty() && !audit.strict) {
    notes.emplace_back(
        "A data race counted as a failure only where it did harm, so a weaker order may add one.");
  }
  if (!audit.sites.empty() && !audit.load_buffering) {
    notes.emplace_back(
        "Load buffering was not tried, since it makes the subject fail with its own orders.");
  }
  for (const std::string& warning : audit.baseline.warnings) notes.push_back("Warning: " + warning);
  return notes;
}

Value change_json(const OrderChange& change) {
  return make_object({{"file", change.site.source.path},
                      {"line", change.site.source.line},
                      {"operation", change.site.what()},
                      {"from", order_name(change.site.order)},
                      {"to", order_name(change.to)}});
}

template <class Range, class Convert>
Value json_list(const Range& range, Convert convert) {
  std::vector<Value> items;
  std::ranges::transform(range, std::back_inserter(items), convert);
  return Value::array(items);
}

Value site_json(const SiteVerdict& verdict) {
  const auto failure_json = [](const SiteVerdict::Failure& failure) {
    return make_object({{"order", order_name(failure.order)},
                        {"kind", failure.explanation.kind},
                        {"message", failure.explanation.headline},
                        {"saved", failure.saved},
                        {"together_with", json_list(failure.together_with, change_json)}});
  };
  Members members{{"file", verdict.site.source.path},
                  {"line", verdict.site.source.line},
                  {"operation", verdict.site.what()},
                  {"order", order_name(verdict.site.order)},
                  {"status", kStatusNames[verdict.status]},
                  {"failures", json_list(verdict.failures, failure_json)}};
  if (verdict.weaker) {
    members.emplace_back("weaker", order_name(*verdict.weaker));
    members.emplace_back("schedules", verdict.schedules);
  }
  return make_object(members);
}

std::string table_html(const Audit& audit) {
  const std::vector<SiteRow> rows = rows_of(audit);
  if (rows.empty()) return {};
  std::string html =
      "<table class=orders><tr><th>Line<th>Operation<th>Order<th>Result<th>Source</tr>";
  for (const SiteRow& row : rows) {
    std::string details;
    for (const std::string& detail : row.details)
      details += "<div class=faint>" + markup_escaped(detail) + "</div>";
    html += fmt::format(
        R"(<tr><td title="{}">{}<td>{}<td>{}<td><span class="{}">{}</span>{}<td><code>{}</code></tr>)",
        markup_escaped(row.source.path), markup_escaped(short_place(row.source)), row.operation,
        row.order, row.status, row.result, details, markup_escaped(code_on(row.source)));
  }
  return html + "</table>";
}

}  // namespace

std::string orders_text(const Audit& audit) {
  const std::vector<SiteRow> rows = rows_of(audit);
  std::size_t place_width = 0;
  std::size_t operation_width = 0;
  for (const SiteRow& row : rows) {
    place_width = std::max(place_width, short_place(row.source).size());
    operation_width = std::max(operation_width, row.operation.size());
  }
  std::string text = fmt::format("{}: {}\n{}", printable(audit.baseline.name),
                                 audit_headline(audit), rows.empty() ? "" : "\n");
  for (const SiteRow& row : rows) {
    text += fmt::format("  {:{}}  {:{}}  {:7}  {}\n", printable(short_place(row.source)),
                        place_width, row.operation, operation_width, row.order, row.result);
    for (const std::string& detail : row.details) text += wrapped(detail, 6);
  }
  if (!rows.empty()) text += "\n";
  for (const std::string& note : audit_notes(audit)) text += wrapped(note);
  return text + fmt::format("  seed {}; {:.2f} s\n", *audit.baseline.seed, audit.seconds);
}

std::string orders_json(const Audit& audit) {
  std::vector<Value> sites;
  std::ranges::transform(audit.sites, std::back_inserter(sites), site_json);
  for (const debuginfo::SourceLine& line : audit.unreached)
    sites.push_back(
        make_object({{"file", line.path}, {"line", line.line}, {"status", kNotReached}}));
  const auto as_value = [](const std::string& text) { return Value(text); };
  return make_object({{"subject", audit.baseline.name},
                      {"verdict", "linearizable"},
                      {"message", audit_headline(audit)},
                      {"sites", Value::array(sites)},
                      {"weakenings", json_list(audit.offered(), change_json)},
                      {"coverage", audit.coverage},
                      {"proof", audit.proof},
                      {"races", audit.strict ? "strict" : "auto"},
                      {"warnings", json_list(audit.baseline.warnings, as_value)},
                      {"seed", *audit.baseline.seed},
                      {"seconds", Value::parse(fmt::format("{:.3f}", audit.seconds))}})
             .dump() +
         "\n";
}

std::string orders_page(const std::vector<Audit>& audits) {
  std::string body =
      "<script>if (matchMedia('(prefers-color-scheme: dark)').matches) "
      "document.documentElement.dataset.theme = 'dark';</script><h1>Memory orders</h1>"
      "<p>Each order was weakened at run time. It is <em>needed</em> if the subject then failed, "
      "and "
      "<code>replay</code> shows that failure from its file.</p>";
  for (const Audit& audit : audits) {
    const bool passed = audit.baseline.verdict == Verdict::linearizable;
    body += fmt::format(
        "<h2>{}: {}</h2>", markup_escaped(audit.baseline.name),
        markup_escaped(passed ? audit_headline(audit)
                              : "not audited, since as it is, " + headline(audit.baseline)));
    if (!passed) continue;
    body += table_html(audit);
    for (const std::string& note : audit_notes(audit))
      body += "<p>" + markup_escaped(note) + "</p>";
  }
  return html_page("linpoint memory orders", body);
}

}  // namespace linpoint::detail
