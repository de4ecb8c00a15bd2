#include "harness/stress/stress.hpp"

#include "cli/subject_command.hpp"

namespace linpoint::detail {
namespace {

class Stress final : public SubjectCommand {
 public:
  Stress() : SubjectCommand("round") {
    name = "stress";
    summary = "Run subjects on real threads, and check what they did";
    examples = {"stress buggy/stack-aba", "stress 'queue/*' 'set/*' --time 500ms",
                "stress set/lazy --threads 64 --seed 7 --json"};
  }

 private:
  Report run_subject(const Definition& subject, const RunOptions& run_options,
                     const OnProgress& on_progress) override {
    return stress(subject, run_options, on_progress);
  }
};

}  // namespace

std::unique_ptr<Command> stress_command() { return std::make_unique<Stress>(); }

}  // namespace linpoint::detail
