#include "cli/tests/program.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <sys/wait.h>

#include "checker/base/text.hpp"
#include "checker/check/check.hpp"
#include "checker/formats/format.hpp"
#include "checker/semantics/verify.hpp"

namespace linpoint::detail::testing {

std::vector<Value> Outcome::json() const {
  std::vector<Value> objects;
  std::istringstream lines(out);
  for (std::string line; std::getline(lines, line);) objects.push_back(Value::parse(line));
  return objects;
}

Outcome run(const Scratch& folder, const std::string& command) {
  const Scratch capture;
  const std::string script = fmt::format(
      "cd {} && unset GITHUB_ACTIONS && export PATH={}:$PATH SOURCE={} && ({}\n) </dev/null >{} "
      "2>{}",
      shell_quoted(folder.path()),
      shell_quoted(std::filesystem::path(LINPOINT_PROGRAM).parent_path().string()),
      shell_quoted(LINPOINT_SOURCE_DIR), command, shell_quoted(capture / "out"),
      shell_quoted(capture / "err"));
  const int status = std::system(script.c_str());
  return {WEXITSTATUS(status), contents(capture / "out"), contents(capture / "err")};
}

Outcome run(const std::string& command) { return run(Scratch(), command); }

void expect_legal_order(const std::string& file, Value line) {
  Indices order;
  for (const Value id : line["linearization"].items())
    order.push_back(static_cast<Index>(id.as_int()));
  const HistoryData history = read_history(file);
  const auto model = model_of(history);
  EXPECT_EQ(verify(*model, bind(history, *model), order), "") << line["file"].dump();
}

}  // namespace linpoint::detail::testing
