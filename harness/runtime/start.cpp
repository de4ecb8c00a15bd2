// The runtime of `linpoint run`: a library that is loaded into the program in place of
// ThreadSanitizer's. It exports the hooks under the names of the sanitizer's and libc's functions.
//
// A process that is instrumented, or can start threads, comes under control before its first
// constructor. It is in its *set-up* until it starts a thread, and is then explored. Any other
// process, such as a wrapper's shell, runs as it would without us.
#include "harness/runtime/start.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/single_threaded.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "harness/explore/child_side.hpp"
#include "harness/explore/debuggee.hpp"
#include "harness/explore/jobs.hpp"
#include "harness/hooks/binding.hpp"
#include "harness/hooks/runtime.hpp"
#include "harness/hooks/system_calls.hpp"
#include "harness/launch/request.hpp"
#include "harness/process/child.hpp"
#include "harness/runtime/forks.hpp"
#include "harness/runtime/input.hpp"
#include "harness/runtime/own_memory.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

/// Our descriptors keep clear of those that the program expects to get.
constexpr int kFirstOwnDescriptor = 900;

int open_high(const std::string& path, int flags) {
  const int low = open(path.c_str(), flags | O_CLOEXEC);
  const int high = fcntl(low, F_DUPFD_CLOEXEC, kFirstOwnDescriptor);
  if (high < 0) return low;
  ::close(low);
  return high;
}

[[noreturn]] void exit_at_once(int status) {
  SystemCall{SYS_exit_group, {status}, nullptr}.make();
  __builtin_unreachable();
}

/// Ends this process as one of its children has ended.
[[noreturn]] void exit_like(int status) {
  if (WIFSIGNALED(status)) {
    sigset_t none;
    sigemptyset(&none);
    std::signal(WTERMSIG(status), SIG_DFL);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    std::raise(WTERMSIG(status));
  }
  exit_at_once(WEXITSTATUS(status));
}

bool any_module(const std::function<bool(const Module&)>& test) {
  return std::ranges::any_of(loaded_modules(), [&](const Module& module) {
    return !module.holds(reinterpret_cast<const void*>(&any_module)) && test(module);
  });
}

MemoryLayout whole_layout() {
  MemoryLayout layout;
  for (const Module& module : loaded_modules()) {
    if (module.is_executable())
      layout.executable = {module.extent().begin, module.extent().end - module.extent().begin};
    if (!module.is_executable() && !is_instrumented(module)) continue;
    for (const auto& [begin, end] : module.variables())
      layout.globals.push_back({begin, end - begin});
  }
  return layout;
}

class Controller {
 public:
  explicit Controller(Request request)
      : request_(std::move(request)),
        // A debugger may start the program again and again.
        journal_(make_program_journal(
            {open_high(request_.debugs ? Descriptor::in_memory().path() : request_.journal, O_RDWR),
             "linpoint's journal"})),
        // A schedule of another process has started this one.
        stays_out_(request_.debugs ? !is_being_debugged() : tally().exploring.load()) {}

  /// Called at the start, and whenever an instrumented library is loaded.
  void consider_taking_control() {
    if (execution_ != nullptr) {
      handle_system_calls(on_caught_system_call);  // For the new library.
    } else if (!stays_out_ && __libc_single_threaded != 0 && is_worth_control()) {
      take_control();
    } else {
      return;
    }
    for (const Module& module : loaded_modules()) {
      if (!is_instrumented(module)) continue;
      for (const auto& [begin, end] : module.constants(true))
        platform::watch_cycle_counter(begin, end, request_.debugs);
    }
  }

  void on_exit(int status) {
    Run* const run = running().run;
    if (run == nullptr && __libc_single_threaded == 0) tally().missed_threads = true;
    if (run == nullptr || catches_system_calls_) return;
    std::fflush(nullptr);
    const Unhooked unhooked;
    end_process(*run, status);
  }

 private:
  Tally& tally() const { return journal_->tally(); }

  static bool is_worth_control() {
    return any_module([](const Module& module) {
      // These are in every process, since libdw needs them.
      const std::string_view name = module.name();
      if (name.starts_with("libc.so") || name.starts_with("liblzma.") ||
          name.starts_with("libzstd."))
        return false;
      return is_instrumented(module) || module.imports("pthread_create") ||
             module.imports("thrd_create");
    });
  }

  void take_control() {
    if (has_own_allocator())
      finish({.limit = "has a malloc of its own linked in, which linpoint cannot follow. Build it "
                       "without that allocator"});
    tally().controlled = true;
    adopt_output(open_high(request_.output, O_RDWR | O_APPEND));
    handle_system_calls(on_caught_system_call);
    forks_ = new Forks({[this] { host(); }, [this] { on_stop_in_set_up(); },
                        [this](Forks::Phase phase, int status) { on_last_child(phase, status); },
                        [this] { on_fork(); }});
    execution_ = new Execution(*forks_, whole_layout());
    execution_->always_keep_callers();
    catches_system_calls_ = catch_system_calls();
    runtime().before_outside_effect = [this] { snapshot(); };
    runtime().before_first_thread = [this] { await_run(); };
    runtime().before_reading_input = [this] {
      take_piped_input(request_.input, request_.input_pipe);
    };
    runtime().fork_in_set_up = [this](pid_t (*fork)()) { return fork_in_set_up(fork); };
    execution_->begin_set_up();
    // Without the kernel's help, we cannot tell how late it is safe to fork.
    if (!catches_system_calls_) snapshot();
    running().set_run(&execution_->state());
  }

  void snapshot() {
    if (forks_->has_snapshot()) return;
    bind_standard_library_now();
    execution_->snapshot();
    runtime().snapshot();
    output_at_snapshot_ = size_of_output();
    request_.debugs ? forks_->snapshot_in_place() : forks_->snapshot();
  }

  void on_fork() {
    ++tally().heartbeat;
    if (forks_->phase() != Forks::Phase::first_set_up) forget_output(output_at_snapshot_);
    execution_->restore();
    runtime().restore();
    execution_->begin_set_up();
  }

  void await_run() {
    snapshot();
    if (forks_->phase() == Forks::Phase::first_set_up && tally().exploring.exchange(true)) {
      answer({.limit = "runs two processes with threads at once, which linpoint cannot follow"});
      exit_at_once(0);
    }
    forks_->await_run();
    execution_->join_run();
    running().set_run(nullptr);
  }

  /// The child is a program of its own, which is explored if it is the first to start a thread.
  pid_t fork_in_set_up(pid_t (*fork)()) {
    const pid_t child = fork_with_own_copy(fork);
    if (child != 0) return child;
    stays_out_ = forks_->phase() != Forks::Phase::first_set_up;
    if (stays_out_) {
      execution_->state().setting_up = execution_->state().under_way = false;
      stop_catching_system_calls();
    } else {
      forks_->start_afresh();
    }
    return 0;
  }

  void host() {
    SearchAnswer found;
    try {
      const Definition& subject = *new Definition(executable_subject(request_.name));
      Runner& runner = *new Runner(subject, subject, *journal_, *execution_);
      const std::optional<SavedTrial> saved =
          request_.saved.is_null() ? std::nullopt
                                   : std::optional(trial_in(request_.saved, subject));
      if (request_.debugs) run_for_debugger(runner, request_.saved);
      found = explore_in_child(runner, request_.options, saved ? &*saved : nullptr,
                               saved ? &saved->trial.scenario : nullptr);
      note_what_was_unseen(found);
    } catch (const std::exception& error) {
      found = {.refusal = error.what()};
    }
    output_so_far();  // Flushes it.
    finish(found);
  }

  void note_what_was_unseen(SearchAnswer& found) const {
    if (!found.is_pass()) return;
    if (!any_module(is_instrumented)) {
      found.coverage = ", with switches only at locks and waits";
      found.warnings = {
          "the program has no instrumentation, so this covers little: no atomic or plain access "
          "was seen, and no data race or weak-memory bug could be found. Build it with "
          "-fsanitize=thread."};
    }
    if (!catches_system_calls_)
      found.warn(
          "this kernel cannot hand us a program's system calls, as Linux 5.11 can. So waits on "
          "descriptors, and bare futex calls, were not seen.");
  }

  void on_stop_in_set_up() {
    const Run& run = execution_->state();
    const StopReason reason = run.scheduler.stop_reason();
    const OwnCode own_code;
    output_so_far();
    if (request_.debugs) stop_in_debugger("the program fails here, before its first thread");
    if (forks_->phase() != Forks::Phase::first_set_up) exit_at_once(1);
    if (reason == StopReason::limit) finish({.limit = tell_limit(run)});
    const bool frees = reason == StopReason::use_after_free || reason == StopReason::double_free;
    const bool waits = reason == StopReason::deadlock;
    const std::string what = frees   ? "used or freed memory that it had freed"
                             : waits ? "waits for ever"
                                     : run.stop_text;
    finish(
        {.failure_kind = frees                          ? "use-after-free"
                         : waits                        ? "deadlock"
                         : reason == StopReason::misuse ? "misuse"
                                                        : "crash",
         .bare_failure = fmt::format("{}{}, before it started any thread", what, near(unwind()))});
  }

  void on_last_child(Forks::Phase phase, int status) {
    const OwnCode own_code;
    if (has_answered_ || phase == Forks::Phase::first_set_up) exit_like(status);
    const std::string ending = describe_status(status);
    if (phase == Forks::Phase::later_set_up) {
      finish({.limit = "does not repeat itself: in a later schedule it " + ending +
                       " before its first thread. It may depend on a file that it leaves"});
    }
    if (phase == Forks::Phase::hosting || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL))
      finish({.limit = ending + " while linpoint ran it. The machine may be out of memory"});
    finish({.failure_kind = "crash", .bare_failure = ending});
  }

  void answer(const SearchAnswer& found) {
    has_answered_ = true;
    write_all(open(request_.answers.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC),
              found.encode() + "\n");
  }

  /// A wrapper goes on after a pass.
  [[noreturn]] void finish(const SearchAnswer& found) {
    answer(found);
    if (forks_ != nullptr && forks_->phase() != Forks::Phase::first_set_up)
      tally().exploring = tally().checking = false;
    exit_at_once(found.is_pass() ? 0 : 1);
  }

  Request request_;
  std::unique_ptr<Journal> journal_;
  bool stays_out_;
  Forks* forks_ = nullptr;
  Execution* execution_ = nullptr;
  bool catches_system_calls_ = false;
  bool has_answered_ = false;
  std::size_t output_at_snapshot_ = 0;
};

Controller* controller = nullptr;

/// Empty if `linpoint run` has not started this process.
std::string request_in(char** environment) {
  for (; *environment != nullptr; ++environment) {
    const std::string_view entry = *environment;
    if (entry.substr(0, entry.find('=')) == kRequestVariable)
      return contents_of_file(*environment + kRequestVariable.size() + 1);
  }
  return {};
}

}  // namespace

void start_runtime(char** environment) {
  // A look-up that fails calls these.
  for (const char* name : {"malloc", "free"}) find_real_function(*hook_named(name));
  host_allocator = &kOwnAllocator;
  for (const Hook& hook : all_hooks()) {
    if (hook.real != nullptr) find_real_function(hook);
  }
  bind_for_real_threads();
  if (const std::string request = request_in(environment); !request.empty())
    controller = new Controller(Request::decode(request));
  if (controller == nullptr) return;
  on_exit([](int status, void*) { controller->on_exit(status); }, nullptr);
  controller->consider_taking_control();
}

/// A program gets this from the sanitizer, since libc has it only in a static part.
extern "C" int atexit(void (*handler)()) noexcept {
  return on_exit([](int, void* f) { reinterpret_cast<void (*)()>(f)(); },
                 reinterpret_cast<void*>(handler));
}

/// Each instrumented module calls this as it starts. Those that were there at the start no longer
/// reach it.
extern "C" void __tsan_init() {
  Run* const run = running().run;
  running().set_run(nullptr);
  bind_for_real_threads();
  if (controller != nullptr) controller->consider_taking_control();
  if (run != nullptr) running().set_run(run);
}

}  // namespace linpoint::detail
