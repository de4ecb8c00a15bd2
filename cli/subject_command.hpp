// What the commands that run subjects share.
#pragma once

#include <linpoint/run.hpp>

#include "cli/keep_going.hpp"
#include "cli/output.hpp"
#include "cli/shard.hpp"
#include "harness/results/supervise.hpp"

namespace linpoint::detail {

/// The subjects that the patterns mean, each once. A pattern that means none is reported as an
/// error.
std::vector<const Definition*> resolve_subjects(const std::vector<std::string>& patterns,
                                                Output& output);

class SubjectCommand : public Command {
 public:
  int run() final;

 protected:
  /// `round` is the command's word for one execution.
  explicit SubjectCommand(const std::string& round);
  virtual Report run_subject(const Definition& subject, const RunOptions& run_options,
                             const OnProgress& on_progress) = 0;

  RunOptions run_options_;
  KeepGoing keep_going_;

 private:
  std::string round_;
  std::vector<std::string> patterns_;
  Shard shard_;
  Output output_;
};

}  // namespace linpoint::detail
