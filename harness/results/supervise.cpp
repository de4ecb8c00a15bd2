#include "harness/results/supervise.hpp"

#include <fmt/core.h>

#include <random>

#include "checker/base/text.hpp"
#include "checker/report/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kMostRoundOperations = 20'000'000;

}  // namespace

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
  if (options.jobs < 1 || options.jobs > kMostJobs)
    throw Error(fmt::format("jobs must be from 1 to {}", kMostJobs));
  if (!options.seed) options.seed = std::random_device()() % 1'000'000;
  return options;
}

ChildExit run_subject(const Definition& subject, const Journal& journal, const RunOptions& options,
                      const OnProgress& on_progress, const std::function<std::string()>& work) {
  ChildExit ending = run_in_child(work, options.hang_seconds, [&] {
    if (on_progress) on_progress(journal.tally());
    return Pulse{journal.pulse(), journal.tally().checking};
  });
  if (ending.how == ChildExit::refused)
    throw Error(fmt::format("{}: {}", subject.name, ending.text));
  return ending;
}

Result run_for_result(Runs* run, const Subject& subject, const RunOptions& options) {
  const Definition& definition = Definition::of(subject);
  return to_result(or_error(definition.name, true, [&] { return run(definition, options, {}); }));
}

}  // namespace linpoint::detail
