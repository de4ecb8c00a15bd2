#include "cli/subject_command.hpp"

#include <fmt/core.h>

#include <set>

#include "checker/base/text.hpp"
#include "cli/values.hpp"

namespace linpoint::detail {

SubjectCommand::SubjectCommand(const std::string& round) : round_(round) {
  RunOptions& o = run_options_;
  options = {
      {"SUBJECT", "", "Names, or globs such as 'queue/*'",
       [this](auto& text) { patterns_.push_back(text); }, true, true},
      {"--time", "DURATION", "For each subject; a failure ends it early (default 2s)",
       [&o](auto& text) { o.seconds = parse_duration(text); }},
      {"--threads", "N", "Threads (default: varied)",
       [&o](auto& text) { o.threads = static_cast<int>(parse_count(text, 1, kMostThreads)); }},
      {"--ops", "N", "Operations for each thread in a " + round + " (default: varied)",
       [&o](auto& text) { o.ops = static_cast<int>(parse_count(text, 1, INT32_MAX)); }},
      {"--seed", "N", "Repeat an earlier run's choices (default: random)",
       [&o](auto& text) { o.seed = parse_count(text, 0, UINT64_MAX); }},
      {"--" + round + "s", "N", "Stop after this many, if --time has not run out",
       [&o](auto& text) { o.rounds = parse_count(text, 1, UINT64_MAX); }},
      {"--save", "DIR", "Where failures go (default linpoint-failures)",
       [&o](auto& text) { o.save = text; }},
      {"--hang-timeout", "DURATION", "How long no operation may return (default 5s)",
       [&o](auto& text) { o.hang_seconds = parse_duration(text); }},
  };
  output_.declare(options);
}

int SubjectCommand::run() {
  run_options_ = settled(run_options_);
  std::set<const Definition*> done;
  for (const std::string& pattern : patterns_) {
    std::vector<const Definition*> subjects;
    const Report lookup =
        or_error(pattern, true, [&] { return subjects = find_subjects(pattern), Report(); });
    if (subjects.empty()) output_.add(lookup);
    for (const Definition* subject : subjects) {
      if (!done.insert(subject).second) continue;
      const auto show = [&, start = now()](const Tally& tally) {
        output_.progress(fmt::format("{}: {:.0f} of {:g} s, {}", subject->name, now() - start,
                                     run_options_.seconds, counted(tally.rounds, round_)));
      };
      output_.add(or_error(subject->name, true, [&] { return run_subject(*subject, show); }));
    }
  }
  return output_.finish();
}

}  // namespace linpoint::detail
