#include "checker/tests/checked.hpp"

#include <sstream>

namespace linpoint::detail::testing {

HistoryData written(const std::string& model, const std::string& params,
                    const std::vector<std::string>& lines) {
  History history(model, Value::parse(params));
  for (const std::string& line : lines) {
    int thread = 0;
    std::string args;
    std::string result;
    std::string response;
    Operation operation;
    std::istringstream(line) >> thread >> operation.op >> args >> result >> operation.invoke >>
        response;
    operation.thread = thread;
    const std::span<const Value> items = Value::parse(args).items();
    operation.args.assign(items.begin(), items.end());
    if (result != "-") operation.result = Value::parse(result);
    operation.waiting = response == "waits";
    if (response != "-" && !operation.waiting) operation.response = std::stoll(response);
    history.add(operation);
  }
  return std::move(HistoryData::of(history));
}

std::string error_of(std::string_view text, const ReadOptions& options) {
  try {
    checked(parsed(text, options));
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

}  // namespace linpoint::detail::testing
