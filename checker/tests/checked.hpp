// Runs a check for a test, and holds its evidence to account.
#pragma once

#include <gtest/gtest.h>

#include "checker/check/check.hpp"
#include "checker/formats/format.hpp"
#include "checker/semantics/verify.hpp"
#include "checker/tests/generator.hpp"

namespace linpoint::detail::testing {

/// Every pass comes with an order, and the verifier replays it.
inline Report checked(const HistoryData& history, CheckOptions options = {}) {
  options.linearization = true;
  const auto model = model_of(history);
  Report report = check_history(std::make_shared<HistoryData>(history), model, options);
  if (report.verdict == Verdict::linearizable) {
    EXPECT_EQ(verify(*model, bind(history, *model), *report.linearization), "")
        << history_text(history).substr(0, 3000);
  }
  return report;
}

inline HistoryData parsed(std::string_view text, const ReadOptions& options = {}) {
  Input input("test.json", text);
  return read_history(input, options);
}

inline Verdict verdict_of(std::string_view text, const ReadOptions& options = {}) {
  return checked(parsed(text, options)).verdict;
}

/// Builds a history from lines of "thread op args result invoke response", with args as a JSON
/// array and "-" for a missing result or response, or "waits" for the response.
HistoryData written(const std::string& model, const std::string& params,
                    const std::vector<std::string>& lines);

/// The message of the `Error` that reading and checking `text` gives; empty if there is none.
std::string error_of(std::string_view text, const ReadOptions& options = {});

}  // namespace linpoint::detail::testing
