#include "harness/process/child.hpp"

#include <cxxabi.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <memory>
#include <optional>
#include <typeinfo>
#include <utility>

#include <linpoint/error.hpp>

#include "checker/engine/budget.hpp"
#include "harness/process/descriptors.hpp"

extern "C" [[gnu::weak]] int __lsan_do_recoverable_leak_check();

namespace linpoint::detail {
namespace {

constexpr int kTickMilliseconds = 50;
constexpr double kLongestCheck = 120;  // Seconds; far past the checker's own limit.

/// The child writes a `How` as one byte, and then its text. Before that may come this byte, and a
/// line with an interim result.
int message_pipe = -1;
constexpr char kInterim = 'I';

[[noreturn]] void be_child(const std::function<std::string()>& work, pid_t parent, int output) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  std::signal(SIGINT, SIG_IGN);  // The parent decides when to stop.
  std::signal(SIGTERM, SIG_IGN);
  send_output_to(output);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  try {
    const std::string result = work();
    if (__lsan_do_recoverable_leak_check != nullptr && __lsan_do_recoverable_leak_check() != 0) {
      end_child(ChildExit::crashed, "leaked memory");
    }
    end_child(ChildExit::finished, result);
  } catch (const Error& error) {
    end_child(ChildExit::refused, error.what());
  } catch (...) {
    end_child(ChildExit::crashed, describe_exception());
  }
}

/// Owns a child until it has been waited for.
class Process {
 public:
  Process(pid_t pid, Descriptor pipe, Descriptor output)
      : pid_(pid), pipe_(std::move(pipe)), output_(std::move(output)) {}
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() {
    kill(-pid_, SIGKILL);
    if (exited_) return;
    kill(pid_, SIGKILL);
    reap(0);
  }

  std::string output() const { return read_from(output_.number()); }
  const std::string& interim() const { return interim_; }

  /// Waits for a while or for news. Returns false once the child is gone.
  bool listen(int milliseconds) {
    pollfd watched{open_ ? pipe_.number() : -1, POLLIN, 0};
    const bool news = poll(&watched, 1, open_ ? milliseconds : 1) > 0;
    if (news) {
      std::array<char, 1 << 16> buffer;
      const ssize_t got = read(pipe_.number(), buffer.data(), buffer.size());
      if (got > 0) message_.append(buffer.data(), static_cast<std::size_t>(got));
      open_ = got != 0;
      take_interim_results();
    }
    // Something that the subject started may hold the pipe open, so ask about the child itself.
    if (news && open_) return true;
    if (exited_) return false;
    reap(WNOHANG);
    return true;
  }

  /// Notes the child's pulse, `gap` seconds after the last. Returns an ending if it has been silent
  /// for too long.
  std::optional<ChildExit> watch(Pulse pulse, double gap, double hang_seconds) {
    // A long gap means that this process was stopped or starved too, which is not the subject's
    // fault.
    silence_ += std::min(gap, 2e-3 * kTickMilliseconds);
    if (std::exchange(progress_, pulse.progress) != pulse.progress) silence_ = 0;
    if (silence_ <= (pulse.checking ? kLongestCheck : hang_seconds)) return std::nullopt;
    if (pulse.checking)
      return {{ChildExit::refused, "checking one round never ended; does its specification loop?"}};
    return {{ChildExit::hung, fmt::format("made no progress for {:g} s", hang_seconds)}};
  }

  ChildExit ending() const {
    if (status_ != 0 || message_.empty()) return {ChildExit::crashed, describe_status(status_)};
    return {static_cast<ChildExit::How>(message_[0]), message_.substr(1)};
  }

 private:
  void take_interim_results() {
    while (message_.starts_with(kInterim)) {
      const std::size_t end = message_.find('\n');
      if (end == std::string::npos) return;
      interim_ = message_.substr(1, end - 1);
      message_.erase(0, end + 1);
    }
  }

  void reap(int flags) {
    pid_t found = 0;
    while ((found = waitpid(pid_, &status_, flags)) < 0 && errno == EINTR) {
    }
    exited_ = found != 0;
  }

  pid_t pid_;
  Descriptor pipe_;
  Descriptor output_;
  bool open_ = true;
  bool exited_ = false;
  int status_ = 0;
  std::string message_;
  std::string interim_;
  std::uint64_t progress_ = 0;
  double silence_ = 0;
};

/// While SIGCHLD is ignored, the kernel keeps no status for a child.
class ChildrenWaitedFor {
 public:
  ChildrenWaitedFor() {
    const struct sigaction usual {};
    sigaction(SIGCHLD, &usual, &before_);
  }
  ChildrenWaitedFor(const ChildrenWaitedFor&) = delete;
  ChildrenWaitedFor& operator=(const ChildrenWaitedFor&) = delete;
  ~ChildrenWaitedFor() { sigaction(SIGCHLD, &before_, nullptr); }

 private:
  struct sigaction before_ {};
};

std::unique_ptr<Process> start_child(const std::function<std::string()>& work) {
  std::array<int, 2> ends{-1, -1};
  const bool made = pipe2(ends.data(), O_CLOEXEC) == 0;
  Descriptor reading(made ? ends[0] : -1, "a pipe");
  const Descriptor writing(ends[1], "a pipe");
  Descriptor output = Descriptor::in_memory();
  const pid_t parent = getpid();
  std::fflush(nullptr);
  const pid_t pid = fork();
  if (pid < 0) throw Error(fmt::format("cannot start a child process: {}", std::strerror(errno)));
  if (pid != 0) return std::make_unique<Process>(pid, std::move(reading), std::move(output));
  reading = {};
  message_pipe = writing.number();
  be_child(work, parent, output.number());
}

}  // namespace

void send_interim_result(const std::string& line) {
  if (message_pipe >= 0) write_all(message_pipe, kInterim + line + '\n');
}

void end_child(ChildExit::How how, const std::string& text) {
  static std::atomic<bool> ending;
  while (ending.exchange(true)) pause();
  fflush_unlocked(stdout);
  _exit(write_all(message_pipe, static_cast<char>(how) + text) ? 0 : 1);
}

std::string describe_exception() {
  const std::type_info* type = abi::__cxa_current_exception_type();
  const std::unique_ptr<char, void (*)(void*)> name(
      type != nullptr ? abi::__cxa_demangle(type->name(), nullptr, nullptr, nullptr) : nullptr,
      std::free);
  std::string text = fmt::format("threw {}", name ? name.get() : "an exception");
  try {
    throw;
  } catch (const std::exception& error) {
    return text + ": " + error.what();
  } catch (...) {
    return text;
  }
}

std::string describe_signal(int number) {
  const char* name = sigabbrev_np(number);
  return fmt::format("was killed by SIG{} ({})", name != nullptr ? name : "?", strsignal(number));
}

std::string describe_status(int status) {
  return WIFSIGNALED(status) ? describe_signal(WTERMSIG(status))
                             : fmt::format("exited with status {}", WEXITSTATUS(status));
}

std::vector<ChildExit> run_in_children(const std::vector<Job>& jobs, double hang_seconds,
                                       const std::function<bool(const ChildExit&)>& is_decisive) {
  const ChildrenWaitedFor waited_for;
  std::vector<std::unique_ptr<Process>> children;
  children.reserve(jobs.size());
  for (const Job& job : jobs) children.push_back(start_child(job.work));
  std::vector<ChildExit> endings(jobs.size(), {ChildExit::stopped, {}});
  double last = now();
  for (int running = static_cast<int>(jobs.size()); running != 0 && !interrupted;) {
    const double gap = now() - last;
    const bool ticks = gap >= 0.8e-3 * kTickMilliseconds;
    if (ticks) last += gap;
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      if (!children[i]) continue;
      const std::optional<ChildExit> ending =
          !children[i]->listen(kTickMilliseconds / running) ? children[i]->ending()
          : ticks ? children[i]->watch(jobs[i].take_pulse(), gap, hang_seconds)
                  : std::nullopt;
      if (!ending) continue;
      endings[i] = *ending;
      endings[i].output = children[i]->output();
      endings[i].interim = children[i]->interim();
      if (is_decisive(*ending)) return endings;
      children[i].reset();
      --running;
    }
  }
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    if (children[i]) endings[i].interim = children[i]->interim();  // We have been interrupted.
  }
  return endings;
}

}  // namespace linpoint::detail
