#include "cli/subject_command.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/run_options.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::detail {

std::vector<const Definition*> resolve_subjects(const std::vector<std::string>& patterns,
                                                Output& output) {
  std::vector<const Definition*> all;
  for (const std::string& pattern : patterns) {
    std::vector<const Definition*> found;
    const Report lookup = or_error(pattern, true, [&] {
      found = find_subjects(pattern);
      return Report();
    });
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
      time_option(o, "For each subject; a failure ends it early (default 2s)"),
      threads_option(o),
      ops_option(o, round),
      seed_option(o),
      rounds_option(o, round),
      save_option(o),
      hang_option(o, "How long no operation may return (default 5s)"),
  };
  shard_.declare(options);
  output_.declare(options);
}

int SubjectCommand::run() {
  run_options_ = settled(run_options_);
  const std::vector<const Definition*> subjects = resolve_subjects(patterns_, output_);
  for (const Definition* subject : shard_.share(subjects, run_options_)) {
    keep_going_.search(run_options_, output_, [&](const RunOptions& own) {
      const OnProgress show = output_.progress_of(subject->name, own.seconds, round_);
      Report report =
          or_error(subject->name, true, [&] { return run_subject(*subject, own, show); });
      report.rerun = fmt::format("{} --seed {}", rerun(subject->name), *own.seed);
      return report;
    });
  }
  return output_.finish();
}

}  // namespace linpoint::detail
