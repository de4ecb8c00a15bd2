#include "cli/subject_command.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "cli/run_options.hpp"
#include "cli/values.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::detail {

std::vector<const Definition*> resolve_subjects(const std::vector<std::string>& patterns,
                                                Output& output) {
  std::vector<const Definition*> all;
  for (const std::string& pattern : patterns) {
    std::vector<const Definition*> found;
    const Report lookup =
        or_error(pattern, true, [&] { return found = find_subjects(pattern), Report(); });
    if (found.empty()) output.add(lookup);
    for (const Definition* subject : found) {
      if (std::ranges::count(all, subject) == 0) all.push_back(subject);
    }
  }
  return all;
}

SubjectCommand::SubjectCommand(const std::string& round) : round_(round) {
  RunOptions& o = run_options_;
  options = {
      subjects_option(patterns_),
      {"--time", "DURATION", "For each subject; a failure ends it early (default 2s)",
       [&o](auto& text) { o.seconds = parse_duration(text); }},
      threads_option(o),
      ops_option(o, round),
      seed_option(o),
      {"--" + round + "s", "N", "Stop after this many, if --time has not run out",
       [&o](auto& text) { o.rounds = parse_count(text, 1, UINT64_MAX); }},
      save_option(o),
      {"--hang-timeout", "DURATION", "How long no operation may return (default 5s)",
       [&o](auto& text) { o.hang_seconds = parse_duration(text); }},
  };
  shard_.declare(options);
  output_.declare(options);
}

int SubjectCommand::run() {
  run_options_ = settled(run_options_);
  const std::vector<const Definition*> subjects = resolve_subjects(patterns_, output_);
  for (const Definition* subject : shard_.share(subjects, *run_options_.seed)) {
    const auto show = [&, start = now()](const Tally& tally) {
      output_.progress(fmt::format("{}: {:.0f} of {:g} s, {}", subject->name, now() - start,
                                   run_options_.seconds, counted(tally.rounds, round_)));
    };
    Report report = or_error(subject->name, true, [&] { return run_subject(*subject, show); });
    report.rerun = fmt::format("{} --seed {}", rerun(subject->name), *run_options_.seed);
    output_.add(report);
  }
  return output_.finish();
}

}  // namespace linpoint::detail
