#include "harness/launch/program.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "harness/explore/explore.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

void check_sanitizer(const std::string& name, const Executable& file) {
  if (file.mentions("FATAL: ThreadSanitizer"))
    throw Error(name +
                ": it has ThreadSanitizer linked in. Link it with -shared-libsan for Clang, and "
                "without -static-libtsan for GCC");
  if (file.mentions("__asan_init"))
    throw Error(name +
                ": it is built with AddressSanitizer. Build it with -fsanitize=thread instead");
}

}  // namespace

ProgramUnderTest::ProgramUnderTest(CommandLine command)
    : command_(std::move(command)), file_(command_[0]), launcher_(file_) {
  const std::string& name = command_[0];
  if (file_.missing()) {
    const bool is_here = name.find('/') == std::string::npos && !Executable("./" + name).missing();
    throw Error(fmt::format("{}: there is no such program{}", name,
                            is_here ? fmt::format("; did you mean ./{}?", name) : ""));
  }
  if (file_.is_static())
    throw Error(name +
                ": it is linked statically. Build it with -fsanitize=thread, and without -static");
  // A wrapper, such as env or timeout, has the program among its arguments.
  for (const std::string& word : command_) {
    const Executable file(word);
    check_sanitizer(word, file);
    framework_ = framework_in(file);
    if (framework_ != nullptr || file.mentions("__tsan_init")) break;
  }
}

std::string ProgramUnderTest::as_typed() const { return " --" + quoted_words(command_); }

std::vector<TestCase> ProgramUnderTest::list_cases(RunOptions options) const {
  const Descriptor file = Descriptor::in_memory();
  CommandLine listing = command_;
  std::ranges::copy(framework_->listing(file.path()), std::back_inserter(listing));
  options.rounds = 1;  // It may start threads even so.
  const std::unique_ptr<Journal> journal = make_program_journal(Descriptor::in_memory());
  const ChildExit ending = run_subject(executable_subject(command_[0]), *journal, options, {}, [&] {
    return launcher_.launch(listing, {command_[0], options}, *journal).encode();
  });
  const std::string list = framework_->lists_in_file ? read_from(file.number()) : ending.output;
  // A program may link a framework and not run it.
  if (framework_->lists_in_file && list.empty()) return {};
  std::vector<TestCase> cases = framework_->cases(command_, list);
  if (cases.empty())
    throw Error(fmt::format("{}: {} finds no test case to run with these arguments", command_[0],
                            framework_->name));
  return cases;
}

const std::vector<TestCase>& ProgramUnderTest::cases(const RunOptions& options) {
  if (cases_.empty() && framework_ != nullptr) cases_ = list_cases(options);
  if (cases_.empty()) {
    framework_ = nullptr;
    cases_.push_back({command_[0].substr(command_[0].rfind('/') + 1), command_});
  }
  return cases_;
}

Report ProgramUnderTest::search(const TestCase& test, const RunOptions& options,
                                const HistoryData* saved, const OnProgress& on_progress) const {
  const Definition subject = executable_subject(test.name);
  const std::optional<SavedTrial> trial =
      saved != nullptr ? std::optional(trial_of(*saved, subject)) : std::nullopt;
  const auto child = [&](Journal& journal, const RunOptions& own, const Scenario*) {
    SearchAnswer answer =
        launcher_.launch(test.command, {test.name, own, trial ? saved->meta : Value()}, journal);
    if (framework_ != nullptr && output_so_far().find(framework_->ran_nothing) != std::string::npos)
      answer = {.limit = fmt::format("ran no test case when {} was asked for this one",
                                     framework_->name)};
    return answer;
  };
  Report report =
      search_and_report(subject, options, child, on_progress, trial ? &*trial : nullptr).first;
  if (!report.command.empty()) report.command += as_typed();
  return report;
}

Report ProgramUnderTest::run(const TestCase& test, const RunOptions& options,
                             const OnProgress& on_progress) const {
  return search(test, options, nullptr, on_progress);
}

const TestCase& ProgramUnderTest::case_of(const HistoryData& history, const RunOptions& options) {
  if (history.meta["executable"] != true)
    throw Error(history.file + ": it is not a failure of run, so it takes no program");
  const std::string name = string_of(history.meta["subject"]);
  const std::vector<TestCase>& all = cases(options);
  // A program may have been renamed since.
  const auto test =
      framework_ == nullptr ? all.begin() : std::ranges::find(all, name, &TestCase::name);
  if (test == all.end())
    throw Error(fmt::format("{}: {} has no test case '{}'", history.file, command_[0], name));
  return *test;
}

int ProgramUnderTest::debug(const std::string& gdb, const HistoryData& history,
                            const RunOptions& options) {
  TestCase test = case_of(history, options);
  if (framework_ != nullptr) test.command.emplace_back(framework_->breaks);
  // A failure before the first thread has no schedule.
  return launcher_.debug(
      gdb, test.command,
      {test.name, options, history.meta["schedule"].is_null() ? Value() : history.meta});
}

Report ProgramUnderTest::replay(const HistoryData& history, const RunOptions& options) {
  Report report = search(case_of(history, options), options,
                         history.meta["schedule"].is_null() ? nullptr : &history, {});
  report.name = history.file;
  report.is_subject = false;
  return report;
}

}  // namespace linpoint::detail
