#include "harness/finding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <random>

#include "checker/base/text.hpp"
#include "checker/check.hpp"
#include "checker/formats/format.hpp"
#include "checker/report/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kMostRoundOperations = 20'000'000;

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
  if (calls.empty()) return "No operation was open: it happened in set-up or tear-down.";
  return fmt::format("{} never returned.", listed(calls));
}

RunOptions settled(RunOptions options) {
  if (options.threads < 0 || options.threads > kMostThreads) {
    throw Error(fmt::format("threads must be from 1 to {}", kMostThreads));
  }
  const std::int64_t threads = options.threads != 0 ? options.threads : 64;
  if (options.ops < 0 || threads * options.ops > kMostRoundOperations) {
    throw Error(fmt::format("ops must be from 1 to {} at {} threads",
                            grouped(static_cast<std::uint64_t>(kMostRoundOperations / threads)),
                            threads));
  }
  if (!options.seed) options.seed = std::random_device()() % 1'000'000;
  return options;
}

Value finding_value(const Explanation& told) {
  const std::vector<Value> reasons(told.reasons.begin(), told.reasons.end());
  return make_object(
      {{"kind", told.kind}, {"headline", told.headline}, {"reasons", Value::array(reasons)}});
}

std::shared_ptr<HistoryData> last_round(const Definition& subject, const Journal& journal,
                                        const Ending& ending) {
  auto history = std::make_shared<HistoryData>();
  journal.prepare(subject, *history);
  journal.read(subject, *history);
  std::ranges::stable_sort(history->ops, {}, &Op::invoke);
  history->meta = make_object({{"subject", subject.name}});
  if (ending.how == Ending::finished) return history;
  const Explanation told{ending.how == Ending::hung ? "hang" : "crash",
                         "the subject " + ending.text,
                         {where_it_stopped(*history)}};
  history->meta = with_member(history->meta, "finding", finding_value(told));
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
  const Value cause = history->meta["cause"];
  if (report.verdict == Verdict::violation && !cause.is_null()) {
    report.cause = string_of(cause["name"]);
    told.reasons.push_back(string_of(cause["reason"]));
  }
  return report;
}

Ending run_subject(const Definition& subject, const Journal& journal, const RunOptions& options,
                   const OnProgress& on_progress, const std::function<std::string()>& work) {
  Ending ending = run_in_child(work, journal, options.hang_seconds, [&] {
    if (on_progress) on_progress(journal.tally());
  });
  if (ending.how == Ending::refused) throw Error(fmt::format("{}: {}", subject.name, ending.text));
  return ending;
}

Result run_for_result(Runs* run, const Subject& subject, const RunOptions& options) {
  const Definition& definition = Definition::of(subject);
  return to_result(or_error(definition.name, true, [&] { return run(definition, options, {}); }));
}

void warn_of_little_overlap(Report& report) {
  if (report.verdict != Verdict::linearizable ||
      report.overlapping >= std::max<std::uint64_t>(100, report.operations / 100))
    return;
  report.warnings.push_back(
      fmt::format("only {} overlapped another, so this pass means little. Give it more threads, "
                  "more time or idle cores.",
                  counted(report.overlapping, "operation")));
}

void note_keys(Report& report, const Definition& subject) {
  if (report.verdict == Verdict::linearizable &&
      std::ranges::any_of(subject.methods, &Method::keyed))
    report.coverage += "; at most " + counted(static_cast<std::uint64_t>(subject.keys), "key");
}

Report clean_run(const Tally& tally, const Ending& ending) {
  Report report;
  if (ending.how == Ending::stopped) {
    report.explanation.headline =
        tally.rounds == 0 ? "interrupted before it ran" : "interrupted, with no violation so far";
  } else if (tally.undecided != 0) {
    report.explanation = {
        "",
        fmt::format("no violation, but {} could not be decided", counted(tally.undecided, "round")),
        {"Fewer --threads or --ops make each round easier to check."}};
  } else {
    report.verdict = Verdict::linearizable;
  }
  return report;
}

void describe_run(Report& report, const Definition& subject, const RunOptions& options,
                  const Tally& tally) {
  report.name = subject.name;
  report.is_subject = true;
  report.seed = options.seed;
  report.rounds = tally.rounds;
  report.operations = std::max<std::uint64_t>(report.operations, tally.operations);
  report.overlapping = tally.overlapping;
  if (subject.has_pointer_items && report.explanation.kind == "crash") {
    report.warnings.emplace_back(
        "its elements are raw pointers, which point nowhere. If the structure follows them, map "
        "its operations with lambdas that allocate.");
  }
  if (options.threads != 0 && subject.allowed_threads(options.threads) != options.threads) {
    report.warnings.push_back(
        fmt::format("this subject cannot have {}, so it had {}.",
                    counted(static_cast<std::uint64_t>(options.threads), "thread"),
                    subject.allowed_threads(options.threads)));
  }
}

void save_failure(Report& report, const RunOptions& options) {
  if (options.save.empty()) return;
  std::string stem = fmt::format("{}-seed{}", report.name.substr(0, 150), *options.seed);
  std::ranges::replace_if(
      stem, [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, '-');
  HistoryData history = *report.history;
  history.meta = with_member(history.meta, "seed", *options.seed);
  const auto save_in = [&](const std::string& folder) {
    try {
      report.saved =
          write_new_file(folder, stem, [&](const Sink& sink) { write_history(history, sink); });
    } catch (const Error& error) {
      report.warnings.emplace_back(error.what());
    }
    return !report.saved.empty();
  };
  // A failure may be rare, so do not lose it to a folder that cannot be written.
  const char* const scratch = std::getenv("TMPDIR");
  if (!save_in(options.save) && !save_in(scratch != nullptr ? scratch : "/tmp")) return;
  report.command = fmt::format("{} replay {}", shell_quoted(program_invocation_name),
                               shell_quoted(report.saved));
}

}  // namespace linpoint::detail
