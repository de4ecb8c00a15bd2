#include "harness/launch/launcher.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#include <install_folders.hpp>

#include <csignal>
#include <cstring>
#include <filesystem>
#include <sstream>

#include "checker/base/host.hpp"
#include "checker/base/text.hpp"
#include "harness/launch/gdb.hpp"
#include "harness/platform/platform.hpp"
#include "harness/process/child.hpp"

namespace linpoint::detail {
namespace {

namespace fs = std::filesystem;

/// The runtime, and then empty libraries under the other names that the sanitizer's goes by.
constexpr const char* kRuntimeFiles[] = {"libtsan.so.2", "libtsan.so.0", "libclang_rt.tsan.so",
                                         "libclang_rt.tsan-" LINPOINT_PROCESSOR ".so"};
/// Before its first thread, a program gives no sign of life. It may take this many hang timeouts.
constexpr double kTimeoutsForASetUp = 24;
constexpr int kCannotExecute = 127;

fs::path runtime_folder() {
  std::error_code unused;
  const fs::path own = fs::read_symlink("/proc/self/exe", unused).parent_path();
  for (const fs::path& folder : {own, own / "runtime", own / ".." / LINPOINT_RUNTIME_FOLDER,
                                 fs::path(LINPOINT_INSTALL_PREFIX) / LINPOINT_RUNTIME_FOLDER}) {
    if (fs::exists(folder / kRuntimeFiles[0], unused) &&
        fs::exists(folder / kRuntimeFiles[2], unused))
      return folder.lexically_normal();
  }
  throw Error(fmt::format("run needs linpoint's runtime, which is not in {}",
                          (own / ".." / LINPOINT_RUNTIME_FOLDER).lexically_normal().string()));
}

/// Every job and case reads a file from where we were given it. A pipe is left to the runtime.
void prepare_input() {
  struct stat status {};
  const bool exists = fstat(STDIN_FILENO, &status) == 0;
  if (exists && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode))) return;
  const bool is_file = exists && S_ISREG(status.st_mode);
  const int again = open(is_file ? "/proc/self/fd/0" : "/dev/null", O_RDONLY);
  if (again <= STDIN_FILENO) return;
  lseek(again, lseek(STDIN_FILENO, 0, SEEK_CUR), SEEK_SET);
  dup2(again, STDIN_FILENO);
  ::close(again);
}

/// Waits for the child, and keeps the journal's pulse going while no thread has been started.
int await_program(pid_t child, Tally& tally, double hang_seconds) {
  sigset_t ended;
  sigemptyset(&ended);
  sigaddset(&ended, SIGCHLD);
  sigprocmask(SIG_BLOCK, &ended, nullptr);
  constexpr timespec kTick{0, 20'000'000};
  int status = 0;
  for (double since = now(); waitpid(child, &status, WNOHANG) == 0;) {
    if (tally.exploring) {
      since = now();
    } else if (now() - since < (kTimeoutsForASetUp - 1) * hang_seconds) {
      ++tally.heartbeat;
    }
    sigtimedwait(&ended, nullptr, &kTick);
  }
  return status;
}

/// The first answer that is no pass, or else the sum of all.
std::optional<SearchAnswer> all_answers(const std::string& lines) {
  std::optional<SearchAnswer> sum;
  std::istringstream in(lines);
  for (std::string line; std::getline(in, line);) {
    SearchAnswer next = SearchAnswer::decode(line);
    if (!next.is_pass()) return next;
    sum ? sum->add(next) : void(sum = std::move(next));
  }
  return sum;
}

/// The command has ended by itself, outside any schedule.
SearchAnswer failure_of(int status) {
  const std::string output = output_so_far();
  constexpr std::string_view kUndefined = ": undefined symbol: ";
  if (const std::size_t at = output.rfind(kUndefined);
      at != std::string::npos && WEXITSTATUS(status) == kCannotExecute)
    return {.limit = fmt::format("calls {}, which linpoint's runtime lacks",
                                 trimmed(output.substr(at + kUndefined.size())))};
  const std::optional<std::string> check = failed_check_in(output);
  return {.failure_kind = check                 ? "assertion"
                          : WIFSIGNALED(status) ? "crash"
                                                : "exit-status",
          .bare_failure = check.value_or(describe_status(status)),
          .schedules = 1};
}

}  // namespace

Launcher::Launcher(const Executable& file) {
  std::string folder = runtime_folder();
  // LD_PRELOAD has no quoting. The other name is for the folder, which may hold more libraries.
  if (folder.find_first_of(" :") != std::string::npos)
    folder = folder_.emplace(open(folder.c_str(), O_RDONLY | O_CLOEXEC), "the runtime").path();
  for (const char* name : kRuntimeFiles)
    preload_ += fmt::format("{}{}/{}", preload_.empty() ? "" : ":", folder, name);
  // A program on libc++ also has LLVM's unwinder, which must not be the one that names lead to.
  // glibc's pthread_exit unwinds our frames with GCC's, and the two crash when they are mixed.
  preload_ += ":libgcc_s.so.1";
  if (const char* const others = std::getenv("LD_PRELOAD")) preload_ += std::string(":") + others;
  // The sanitizer has these too, so the linker may have seen no need for the C++ library.
  if (!file.mentions("libstdc++.so") && !file.mentions("libc++.so") &&
      (file.mentions("_Znwm") || file.mentions("_Znam") || file.mentions("__cxa_guard_acquire")))
    preload_ += ":libstdc++.so.6";
}

void Launcher::become(const CommandLine& command, const std::string& request_path) const {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  std::signal(SIGINT, SIG_DFL);
  std::signal(SIGTERM, SIG_DFL);
  prepare_input();
  personality(ADDR_NO_RANDOMIZE);  // A program that sorts by address then repeats in a replay.
  setenv("LD_PRELOAD", preload_.c_str(), 1);
  setenv(std::string(kRequestVariable).c_str(), request_path.c_str(), 1);
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  execvp(arguments[0], arguments.data());
  fmt::print(stderr, "cannot start {}: {}\n", command[0], std::strerror(errno));
  _exit(kCannotExecute);
}

SearchAnswer Launcher::launch(const CommandLine& command, Request request, Journal& journal) const {
  setpgid(0, 0);  // So that the parent can end all that the program starts.
  const Descriptor answers = Descriptor::in_memory();
  const Descriptor request_file = Descriptor::in_memory();
  struct stat input {};
  fstat(STDIN_FILENO, &input);
  request.journal = journal.file().path();
  request.answers = answers.path();
  request.output = fmt::format("/proc/{}/fd/{}", getpid(), STDOUT_FILENO);
  request.input = input_.path();
  request.input_pipe = input.st_ino;
  write_all(request_file.number(), request.encode());
  const std::string request_path = request_file.path();
  const pid_t child = fork();
  if (child < 0) throw Error(fmt::format("cannot start a process: {}", std::strerror(errno)));
  if (child == 0) become(command, request_path);

  Tally& tally = journal.tally();
  const int status = await_program(child, tally, request.options.hang_seconds);
  std::optional<SearchAnswer> answer = all_answers(read_from(answers.number()));
  if (answer && !answer->refusal.empty()) throw Error(answer->refusal);
  if (answer && !answer->is_pass()) return *answer;
  if (!tally.controlled && status != 0 && WEXITSTATUS(status) >= kCannotExecute - 1)
    throw Error(
        fmt::format("it could not be started: {}", trimmed(last_lines(output_so_far(), 1))));
  if (!tally.controlled) {
    return {.limit =
                "ran nothing that is instrumented or can start a thread. Build it with "
                "-fsanitize=thread, with -shared-libsan too for Clang, link it dynamically, and "
                "let no wrapper clear LD_PRELOAD"};
  }
  if (tally.exploring)
    return {.limit = "ended while a process that it had started was still being explored"};
  if (status != 0) return failure_of(status);
  if (!answer) answer = {.schedules = 1, .coverage = ", since it starts no thread"};
  if (tally.missed_threads)
    answer->warn("it started another process, whose threads were not explored.");
  return *answer;
}

int Launcher::debug(const std::string& gdb, CommandLine command, Request request) const {
  request.debugs = true;
  const Descriptor request_file = Descriptor::in_memory();
  write_all(request_file.number(), request.encode());
  // gdb starts the program itself, and the only wrapper that can come along is env.
  const auto is_setting = [](const std::string& word) {
    return word.find('=') != std::string::npos;
  };
  const bool has_env = fs::path(command[0]).filename() == "env";
  const auto program =
      has_env ? std::find_if_not(command.begin() + 1, command.end(), is_setting) : command.begin();
  const auto is_instrumented = [](const std::string& word) {
    return Executable(word).mentions("__tsan_init");
  };
  if (program == command.end() || !Executable(*program).mentions("\177ELF") ||
      (!is_instrumented(*program) && std::any_of(program, command.end(), is_instrumented)))
    throw Error("debug needs the program itself after --, with no wrapper but env NAME=VALUE");
  CommandLine settings(command.begin() + (has_env ? 1 : 0), program);
  settings.push_back("LD_PRELOAD=" + preload_);
  settings.push_back(fmt::format("{}={}", kRequestVariable, request_file.path()));
  return run_gdb(gdb, settings, {program, command.end()});
}

}  // namespace linpoint::detail
