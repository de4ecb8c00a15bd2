// File formats. To add one, write its two functions in a folder of its own, and list them in
// format.cpp. What several formats use is in shared/.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "checker/base/files.hpp"
#include "checker/formats/shared/input.hpp"
#include "checker/history/history.hpp"

namespace linpoint::detail {

struct ReadOptions {
  std::string format = {};       // Empty to tell by content.
  std::string model = {};        // Overrides the file's.
  Value params = {};             // Each overrides the file's.
  bool independent = false;      // A Jepsen value is [key value].
  bool nil_matches_any = false;  // A read of nil says nothing, as in Knossos.
  /// The options are for many files, so `independent` and each param apply only if they fit.
  bool where_they_fit = false;
};

/// Whether a text that starts like this is in the format.
using Recognizer = bool(std::string_view start);
using Reader = void(Input& input, const ReadOptions& options, HistoryData& history);

struct Format {
  std::string name;
  Recognizer* recognizes;
  Reader* read;
};

const std::vector<Format>& formats();
/// The format that a decoded input looks like, or null.
const Format* recognized_format(const Input& input);

/// Throws `Error`.
HistoryData read_history(Input& input, const ReadOptions& options = {});
HistoryData read_history(const std::string& path, const ReadOptions& options = {});

/// Format version 1, an operation a line.
void write_history(const HistoryData& history, const Sink& sink);
std::string history_text(const HistoryData& history);

/// For readers: appends an operation that starts on `line`, where `position` has been reached.
void append(HistoryData& history, const Op& op, Index line, Input& input, const char* position);

/// The last step of reading, for every format. It chooses the model: the one in the options, else
/// the file's, else the one that the operations suggest. It then merges the parameters, and
/// rewrites results as the model spells them, such as 1 as true.
void apply_model(HistoryData& history, const ReadOptions& options);

}  // namespace linpoint::detail
