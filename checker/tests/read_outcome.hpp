#pragma once

#include <string>

#include <linpoint/error.hpp>

#include "checker/base/parallel.hpp"
#include "checker/formats/format.hpp"
#include "checker/formats/native/plain_operations.hpp"

namespace linpoint::detail::testing {

/// All that the JSON reader makes of `text`, or its error. A `chunk` of 0 turns the fast path off.
inline std::string read_outcome(std::string_view text, std::size_t chunk, unsigned jobs) {
  const JobLimit limit(jobs);
  Input input("test.json", text);
  HistoryData history;
  try {
    read_native_in_chunks(input, history, chunk);
  } catch (const Error& error) {
    return std::string("error: ") + error.what();
  }
  std::string all = history_text(history);
  for (const Index line : history.lines) all += " " + std::to_string(line);
  for (const std::string& method : history.methods) all += " " + method;
  for (const Value thread : history.threads) all += " " + thread.dump();
  for (const std::string& warning : history.warnings) all += " " + warning;
  return all;
}

}  // namespace linpoint::detail::testing
