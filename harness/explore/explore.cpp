#include "harness/explore/explore.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "checker/report/text.hpp"
#include "harness/explore/child_side.hpp"
#include "harness/explore/debuggee.hpp"
#include "harness/explore/on_fibers.hpp"
#include "harness/explore/proof.hpp"
#include "harness/hooks/binding.hpp"
#include "harness/reach/reach.hpp"
#include "harness/record/standstill.hpp"
#include "harness/results/failed_round.hpp"
#include "harness/results/run_report.hpp"
#include "harness/results/save.hpp"
#include "harness/scenario/notation.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint {
namespace detail {
namespace {

/// The child stopped where the scheduler could not see it.
Report lost_control(const Definition& subject, const Journal& journal, const ChildExit& ending,
                    std::shared_ptr<const Model> model) {
  const auto history = last_round(subject, journal, ending);
  const auto open = std::ranges::count_if(history->ops, [](const Op& op) { return op.pending; });
  // Such an allocator may also hang, as it tries to report the block.
  if (!subject.is_executable && has_own_allocator()) {
    Report report;
    report.explanation = {"",
                          "the subject " + ending.text + ", perhaps because of explore's own heap",
                          {"Another allocator's delete is linked into this program, and prebuilt "
                           "code may have given it a block of that heap. Link the allocator "
                           "dynamically; for Clang's AddressSanitizer, with -shared-libasan."}};
    return report;
  }
  // Even the only open call may wait: for a value, for a lock's holder, or for a thread of its own.
  const bool may_wait = standstill_in(subject, journal) != Standstill::none ||
                        first_with(subject, Role::lock) || journal.tally().started_threads;
  if (ending.how == ChildExit::crashed || (open <= 1 && !may_wait && !subject.is_executable))
    return judge(history, std::move(model));
  Report report;
  if (subject.is_executable) {
    report.explanation = {"",
                          "the program " + ending.text + ", in code that linpoint cannot see into",
                          {"It may compute for long, or spin in inline assembly or in code without "
                           "instrumentation. --hang-timeout gives it longer."}};
    return report;
  }
  report.explanation = {
      "",
      "explore lost control of the subject",
      {where_it_stopped(*history),
       "A call reached no switch point. It may be waiting for another thread in a prebuilt library "
       "or in inline assembly, which explore cannot see. Use stress."}};
  return report;
}

/// Nothing unless the search was exhaustive.
std::optional<Proof> only_proof(const SearchAnswer& answer, const RunOptions& options) {
  if (options.strategy != "exhaustive" || answer.proof.is_null()) return std::nullopt;
  Proof proof = Proof::decode(answer.proof);
  if (options.parts != 1)
    proof.part = fmt::format("part {} of {}", options.part + 1, options.parts);
  return proof;
}

/// It follows the number of schedules.
std::string coverage_of(const SearchAnswer& answer, const RunOptions& options) {
  constexpr std::array kModels{"; sequentially consistent interleavings only",
                               "; x86's memory model", "; C++20 memory model"};
  std::string text = answer.coverage;
  if (const std::optional<Proof> proof = only_proof(answer, options)) {
    text += ": " + proof->text();
  } else if (!answer.proof.is_null() && answer.is_pass()) {
    text += Proof::decode(answer.proof).brief_text();
  }
  if (answer.consistency >= 0) text += kModels[static_cast<std::size_t>(answer.consistency)];
  return text;
}

/// `what` says which failure it was, if that is known.
Report unrepeated(std::vector<std::string> what) {
  what.emplace_back(
      "The subject probably depends on something that explore cannot reset, such as the state of a "
      "prebuilt library. Set that up at namespace scope. Or use stress, or `linpoint run`, which "
      "forks for each schedule.");
  Report report;
  report.explanation = {"", "a failure did not happen again under the same schedule", what};
  return report;
}

Report from_answer(const Definition& subject, const RunOptions& options, const SearchAnswer& answer,
                   const Journal& journal, std::shared_ptr<const Model> model) {
  if (!answer.history.empty()) {
    Input input("", answer.history);
    Report failure = judge(std::make_shared<HistoryData>(read_history(input)), std::move(model));
    // The history is that of the latest rerun of the failing schedule.
    return failure.verdict == Verdict::linearizable ? unrepeated({}) : std::move(failure);
  }
  if (!answer.bare_failure.empty()) {
    const auto history = last_round(subject, journal, {});
    const Explanation told{answer.failure_kind, "the program " + answer.bare_failure, {}};
    history->meta = with_member(history->meta, "finding", finding_value(told));
    return judge(history, std::move(model));
  }
  Report report = clean_run(journal.tally(), {});
  if (!answer.limit.empty()) {
    report.verdict = Verdict::unknown;
    const std::size_t stop = answer.limit.find(". ");
    report.explanation = {
        "",
        (subject.is_program ? "the program " : "the subject ") + answer.limit.substr(0, stop),
        {}};
    if (stop != std::string::npos)
      report.explanation.reasons = {answer.limit.substr(stop + 2) + "."};
  } else if (!answer.unseen.empty()) {
    report.verdict = Verdict::unknown;
    report.explanation = {
        "",
        fmt::format(
            "no access to shared memory was seen in {}, so no interleaving was tested there",
            answer.unseen),
        {"The structure's code must be in the instrumented target's sources, their "
         "headers, or a library that the project builds, not in a prebuilt one."}};
  } else if (const auto proof = only_proof(answer, options); proof && proof->sizes.empty()) {
    report.verdict = Verdict::unknown;
    const bool is_one = proof->of != Proof::scenarios;
    report.explanation = {
        "",
        is_one ? "no violation, but not all executions were run"
               : "no violation, but not even the smallest size was completed",
        {proof->cut_short != 0 ? "A run was too long, or spun until a timer fired, or did not "
                                 "repeat. Use the default strategy."
         : is_one              ? "Give it more --time, or less to do."
                  : "Give it more --time, or fewer --threads, --ops or --preemptions."}};
  }
  return report;
}

/// Explore resets the subject's memory between schedules, but not a prebuilt library's. What is
/// left there can make a later schedule fail through no fault of the subject's.
bool is_artefact(const Report& report, const Definition& subject, Journal& journal,
                 const RunOptions& options) {
  if (report.verdict != Verdict::violation || subject.is_executable ||
      report.history->meta["schedule"].is_null())
    return false;
  const SavedTrial saved = trial_in(report.history->meta, subject);
  const auto repeat = [&] {
    Runner& runner = make_runner(subject, journal);
    runner.weaken(saved.weakened);
    return runner.repeat(saved.trial).failed() ? "" : "passed";
  };
  return run_subject(subject, journal, options, {}, repeat).text == "passed";
}

Report run(const Definition& subject, const RunOptions& options, const SavedTrial* saved,
           const OnProgress& on_progress) {
  debug_if_asked(subject);
  const auto child = [&](Journal& journal, const RunOptions& own, const Scenario* scenario) {
    return explore_in_child(make_runner(subject, journal), own, saved, scenario);
  };
  return search_and_report(subject, options, child, on_progress, saved).first;
}

}  // namespace

std::pair<Report, SearchAnswer> search_and_report(const Definition& subject,
                                                  const RunOptions& given, const ChildSide& child,
                                                  const OnProgress& on_progress,
                                                  const SavedTrial* saved) {
  const double start = now();
  const RunOptions options = settled(given);
  const auto model = subject.model();
  const Searched search = search_in_jobs(subject, options, saved, child, on_progress);
  const ChildExit& ending = search.ending;
  const SearchAnswer answer = search.answer.value_or(SearchAnswer());
  Journal& journal = *search.journal;
  Report report = search.answer ? from_answer(subject, options, answer, journal, model)
                  : ending.how == ChildExit::stopped
                      ? clean_run(journal.tally(), ending)
                      : lost_control(subject, journal, ending, model);
  if (is_artefact(report, subject, journal, options))
    report = unrepeated({fmt::format("In one schedule {}.", report.explanation.headline)});
  const std::uint64_t in_failure = report.operations;
  report.model = model;
  report.engine = subject.is_executable ? "run" : "explore";
  if (report.verdict != Verdict::linearizable) report.output = ending.output;
  describe_run(report, subject, options, journal.tally());
  report.seed = search.seed;
  report.coverage = counted(*report.rounds, "schedule");
  if (search.answer) {
    const bool replayed = saved != nullptr && answer.consistency < 0 && !answer.history.empty();
    report.rounds = answer.schedules;
    report.coverage = replayed
                          ? "the saved schedule"
                          : counted(answer.schedules, "schedule") + coverage_of(answer, options);
    report.operations =
        replayed ? in_failure
                 : std::max<std::uint64_t>(answer.operations, subject.is_executable ? 1 : 0);
  }
  if (report.verdict == Verdict::violation && !subject.is_program &&
      !report.history->meta["schedule"].is_null())
    report.scenario =
        scenario_notation(subject, trial_in(report.history->meta, subject).trial.scenario);
  if (const auto proof = only_proof(answer, options)) report.extent = proof->limits_text();
  if (report.verdict == Verdict::linearizable)
    report.reached = summarize_reached(answer.reached, options.cover_all);
  // A failure that could not be run again is known only under the search's own model.
  if (report.verdict == Verdict::violation && report.needs.empty())
    report.needs = name_of(answer.bare_failure.empty() ? rules_for(subject, options).consistency()
                                                       : Consistency::sc);
  if (options.memory != RunOptions().memory || options.force_memory)
    report.variant = options.memory;
  report.latest_novelty = answer.latest_novelty;
  report.suppressed = answer.suppressed;
  std::ranges::copy(answer.warnings, std::back_inserter(report.warnings));
  const bool afresh = answer.misfit;
  if (afresh)
    report.warnings.emplace_back(
        "the saved schedule no longer fits the code, so its scenario was explored afresh.");
  if (saved != nullptr && !afresh) report.seed.reset();
  if (report.verdict == Verdict::violation && report.seed) save_failure(report, options);
  report.seconds = now() - start;
  return {std::move(report), answer};
}

Report explore(const Definition& subject, const RunOptions& options,
               const OnProgress& on_progress) {
  Report report = run(subject, options, nullptr, on_progress);
  // Operations of a single step never overlap, and need not. Nor need a proof have many runs.
  const bool is_proof = options.strategy == "exhaustive";
  if (options.threads == 1 || (report.rounds < 100U && !is_proof)) warn_of_little_overlap(report);
  return report;
}

Report replay(const std::shared_ptr<const HistoryData>& history, const RunOptions& options) {
  const std::string name = string_of(history->meta["subject"]);
  const Definition* subject = subject_named(name);
  const bool scheduled = !history->meta["schedule"].is_null();
  const bool is_of_run = history->meta["executable"] == true;
  if (subject == nullptr || !scheduled || is_of_run) {
    Report report = judge(history, model_for(*history));
    if (is_of_run) {
      report.warnings.emplace_back(
          "only the saved history was checked. To run it again, give its program after --.");
    } else if (scheduled) {
      report.warnings.push_back(fmt::format(
          "this program has no subject '{}', so only the saved history was checked.", name));
    }
    return report;
  }
  const SavedTrial saved = trial_of(*history, *subject);
  Report report = run(*subject, options, &saved, {});
  report.name = history->file;
  report.is_subject = false;
  return report;
}

}  // namespace detail

Result explore(const Subject& subject, const RunOptions& options) {
  return detail::run_for_result(detail::explore, subject, options);
}

Result replay(const std::string& path, const RunOptions& options) {
  using namespace detail;
  return to_result(or_error(path, false, [&] {
    return detail::replay(std::make_shared<HistoryData>(read_history(path)), options);
  }));
}

}  // namespace linpoint
