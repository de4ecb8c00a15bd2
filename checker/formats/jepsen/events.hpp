// Jepsen's events, however they are spelt, and the operations that they make.
//
// File order is time order, and events pair by process. An operation that ends in :ok happened,
// with that event's value. One that ends in :fail did not. One that ends in :info, or never, is
// pending.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "checker/formats/format.hpp"
#include "checker/formats/jepsen/edn_forms.hpp"
#include "checker/formats/jepsen/times.hpp"

namespace linpoint::detail {

struct JepsenEvent {
  Index line = 0;
  std::optional<Value> process = {};
  std::optional<Value> type = {};
  std::optional<Value> f = {};
  std::optional<Value> value = {};
  std::optional<Value> key = {};
  std::optional<Value> time = {};
  std::vector<EdnForm> forms = {};  // Of `value` and `key`, if they are EDN.
  std::string stray = {};           // A key of the map that looks like a slip for "value".
  /// The error for a field that is well-formed, but is no value that we can compare. It counts only
  /// if the event needs that field.
  std::string unreadable = {};
};

/// An invoke, and the event that ends it.
struct JepsenCall {
  std::uint16_t method;
  Index thread;
  Index line;
  Index end_line = 0;
  std::int64_t invoke;
  std::int64_t response = kNever;
  Value given;
  Value returned = {};
  std::optional<Value> key;
  enum Status : std::uint8_t { open, ok, failed } status = open;
};

/// A keyword's name in lower case, whether or not an export has kept its colon.
std::string keyword_name(Value value);

/// Whether a text has an event on a line of its own, as a log or history.txt does.
bool has_jepsen_lines(std::string_view text);

/// Pairs events into calls.
class JepsenHistory {
 public:
  JepsenHistory(Input& input, const ReadOptions& options, HistoryData& history)
      : input_(input), options_(options), history_(history) {}

  void add(const JepsenEvent& event, const char* position);
  /// Settles the model, and turns the calls into the history's operations.
  void finish();

 private:
  void complete(const JepsenEvent& event, const std::string& type, Index thread,
                std::uint16_t method);

  Input& input_;
  const ReadOptions& options_;
  HistoryData& history_;
  std::vector<JepsenCall> calls_;
  std::unordered_map<Index, std::size_t> open_;  // By thread.
  std::int64_t clock_ = 0;
  JepsenTimes times_;
  EdnForms forms_;
  bool stray_noted_ = false;
};

/// Works out which of Jepsen's workloads made the calls. It sets the history's model, splits keys
/// from values, and renames the calls that the model knows by another name.
void settle_workload(std::vector<JepsenCall>& calls, const Input& input, const ReadOptions& options,
                     HistoryData& history);

/// Turns the calls' values into the arguments and results of the history's model.
void translate_calls(const std::vector<JepsenCall>& calls, const Input& input,
                     const ReadOptions& options, HistoryData& history);

}  // namespace linpoint::detail
