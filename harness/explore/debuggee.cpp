#include "harness/explore/debuggee.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <csignal>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"
#include "harness/debuginfo/frames.hpp"
#include "harness/explore/jobs.hpp"
#include "harness/explore/on_fibers.hpp"
#include "harness/explore/saved.hpp"
#include "harness/platform/system_call.hpp"

namespace linpoint::detail {
namespace {

void say(std::string_view text) {
  fflush_unlocked(stdout);
  write_all(STDERR_FILENO, fmt::format("\nlinpoint: {}.\n", printable(text, true)));
}

/// The innermost return address that has a frame of the user's, and how many lie inside that one.
std::pair<const void*, std::size_t> users_frame() {
  for (const void* pc : unwind()) {
    if (pc == nullptr) break;
    const std::vector<debuginfo::Frame>& frames = debuginfo::frames_at(pc);
    const auto own =
        std::ranges::find(frames, debuginfo::Author::subject, &debuginfo::Frame::author);
    if (own != frames.end()) return {pc, own - frames.begin()};
  }
  return {};
}

class StopsAtFailure final : public Observer {
 public:
  StopsAtFailure(Runner& runner, const SavedTrial& saved, const Value& meta)
      : runner_(runner), race_(saved.race), headline_(string_of(meta["finding"]["headline"])) {}

  bool has_stopped() const { return has_stopped_; }

  void on_access(const ObservedAccess& seen) override {
    if (race_ && seen.thread == race_->thread && seen.step == race_->step &&
        (seen.access.kind == Access::free) == race_->frees)
      stop(fmt::format("thread {} is about to make the later access of the race", seen.thread));
  }

  void on_call(int thread, int record) override {
    if (record == kNoCall && !has_stopped_ && !runner_.subject().is_program &&
        runner_.is_illegal_so_far())
      stop(fmt::format("a call of thread {} has just returned what no legal order allows", thread));
  }

  void on_stop(StopReason reason) override {
    if (reason != StopReason::finished && reason != StopReason::limit)
      stop(headline_.empty() ? "no thread can go on" : headline_);
  }

  void stop(const std::string& what) {
    if (!std::exchange(has_stopped_, true)) stop_in_debugger("this is the failure: " + what);
  }

 private:
  Runner& runner_;
  std::optional<SavedTrial::Stop> race_;
  std::string headline_;
  bool has_stopped_ = false;
};

}  // namespace

bool is_being_debugged() {
  return contents_of_file("/proc/self/status").find("TracerPid:\t0\n") == std::string::npos;
}

void stop_in_debugger(std::string_view why) {
  say(why);
  const auto [pc, inlined] = users_frame();
  // The kernel ignores the last three arguments. gdb's script finds them in their registers.
  const Unhooked unhooked;
  SystemCall{SYS_tgkill,
             {getpid(), SystemCall{SYS_gettid, {}, nullptr}.make(), SIGTRAP, kMarkOfOurStop,
              reinterpret_cast<long>(pc), static_cast<long>(inlined)},
             nullptr}
      .make();
}

void run_for_debugger(Runner& runner, const Value& meta) {
  const SavedTrial saved = trial_in(meta, runner.subject());
  StopsAtFailure stops(runner, saved, meta);
  runner.weaken(saved.weakened);
  runner.allow_seconds(INFINITY);
  const bool failed = runner.repeat(saved.trial, {.observers = {&stops}}).failed();
  if (failed) stops.stop("it shows only now that the run is over");
  say(stops.has_stopped() ? "the schedule has ended"
                          : "the schedule has ended without its failure");
  _exit(stops.has_stopped() ? 1 : 0);
}

void debug_if_asked(const Definition& subject) {
  const char* const path = std::getenv(kDebugVariable);
  if (path == nullptr || !is_being_debugged()) return;
  const HistoryData& history = *new HistoryData(read_history(path));
  if (string_of(history.meta["subject"]) != subject.name) return;
  const Scenario scenario = trial_of(history, subject).trial.scenario;
  run_for_debugger(make_runner(subject, *make_journal(subject, {}, &scenario).release(), true),
                   history.meta);
}

}  // namespace linpoint::detail
