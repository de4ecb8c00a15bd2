// A history as the checker stores it: 40 bytes an operation, and tables of names.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <linpoint/history.hpp>

#include "checker/base/big_vector.hpp"
#include "checker/base/values.hpp"

namespace linpoint::detail {

inline constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();

struct Op {
  std::int64_t invoke = 0;
  std::int64_t response = kNever;
  Value args;  // Null for none, the argument itself for one, an array for more.
  Value result;
  Index thread = kNone;      // Into HistoryData::threads.
  std::uint16_t method = 0;  // Into HistoryData::methods.
  std::uint8_t arity = 0;    // 0, 1, or 2 for two and more.
  bool pending : 1 = true;
  bool has_result : 1 = false;
  bool waiting : 1 = false;  // Pending, and known never to return.

  void set_args(std::span<const Value> values);
  std::span<const Value> arguments() const;
  void set_result(Value value) {
    result = value;
    has_result = true;
  }
  void complete(std::int64_t stamp) {
    response = stamp;
    pending = false;
  }
};

struct HistoryData {
  std::string file;  // For messages; empty if the history was not read from one.
  std::string model;
  Value params;
  Value meta;
  BigVector<Op> ops;
  std::vector<std::string> methods;
  std::vector<Value> threads;
  Indices lines;                                       // Each operation's line in `file`, or empty.
  std::vector<std::pair<Index, std::string>> op_meta;  // JSON text, by id.

  // What an imported file adds.
  Indices end_lines;                         // Where each operation ends, or 0.
  std::vector<std::pair<Op, Index>> failed;  // Operations marked :fail, and their end lines.
  std::vector<std::string> rival_models;  // If the model was inferred, the others that would fit.
  bool model_applied = false;             // The reader has applied the options' model.
  std::vector<std::string> warnings;      // What the reader noticed; every report repeats them.

  static HistoryData& of(History& history) { return *history.data_; }
  static const HistoryData& of(const History& history) { return *history.data_; }

  std::uint16_t method_index(std::string_view name);
  Index thread_index(Value name);
  Operation expand(Index id) const;

  /// "file:12: operation 3", with what is known of it.
  std::string place(Index id) const;
  /// "enqueue(1)", "dequeue() -> 1"
  std::string call_text(Index id, bool with_result = true) const;
  /// "line 12", "lines 12-15", or empty.
  std::string line_text(Index id) const;
  /// "thread 2", or empty.
  std::string thread_text(Index id) const;

 private:
  std::map<std::string, std::uint16_t, std::less<>> method_indices_;
  std::unordered_map<Value, Index, ValueHash> thread_indices_;
};

}  // namespace linpoint::detail
