#include "harness/explore/last_phase.hpp"

#include "harness/strategies/strategy.hpp"

namespace linpoint::detail {
namespace {

/// Sees each phase begin, which is when a thread that was alone starts another.
class Phases : public Observer {
 public:
  struct Start {
    int number = 0;           // From 1.
    std::size_t choices = 0;  // Made before it.
    int thread = 0;
    std::uint32_t step = 0;
  };

  explicit Phases(const Runner& runner) : runner_(runner) {}

  void on_access(const ObservedAccess& seen) override {
    if (seen.access.kind == Access::spawn && runner_.state().threads.alive_count() == 2)
      latest_ = {latest_.number + 1, runner_.execution().schedule().size(), seen.thread, seen.step};
  }

  const Start& latest() const { return latest_; }

 private:
  const Runner& runner_;
  Start latest_;
};

/// Gives the usual turns and answers until a phase begins, and from then on those of `choices`.
class LateReplay final : public Strategy, public Phases {
 public:
  LateReplay(const Runner& runner, const Start& from, const Schedule& choices)
      : Phases(runner), from_(from), replay_(make_replay(choices)) {}

  bool begin() override { return replay_->begin(); }

  Turn next(const SwitchPoint& point) override {
    return latest().number < from_.number ? Turn{point.ready.lowest()} : replay_->next(point);
  }

  std::uint64_t answer(const Question& question) override {
    if (latest().number < from_.number && question.kind != ChoiceKind::random_seed) return 0;
    Question as_before = question;
    if (question.thread == from_.thread) as_before.step += from_.step - latest().step;
    return replay_->answer(as_before);
  }

 private:
  Start from_;
  std::unique_ptr<Strategy> replay_;
};

}  // namespace

std::optional<Counterexample> with_only_last_phase(Runner& runner, const Counterexample& found) {
  Phases phases(runner);
  Counterexample next = found;
  runner.run_once(next.trial, *make_replay(found.trial.schedule), {.observers = {&phases}});
  if (phases.latest().number < 2) return std::nullopt;
  Schedule late;
  for (std::size_t i = 0; i < next.trial.schedule.size(); ++i) {
    const Choice& choice = next.trial.schedule[i];
    if (i >= phases.latest().choices || choice.kind == ChoiceKind::random_seed)
      late.push_back(choice);
  }
  LateReplay replay(runner, phases.latest(), late);
  next.result = runner.run_once(next.trial, replay, {.observers = {&replay}});
  return next.result.like(found.result) ? std::optional(next) : std::nullopt;
}

}  // namespace linpoint::detail
