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
#include "checker/models/model.hpp"

namespace linpoint::detail {

struct JepsenEvent {
  Index line = 0;
  std::optional<Value> process = {};
  std::optional<Value> type = {};
  std::optional<Value> f = {};
  std::optional<Value> value = {};
  std::optional<Value> key = {};
  std::string stray = {};  // A key of the map that looks like a slip for "value".
};

class JepsenHistory {
 public:
  JepsenHistory(Input& input, const ReadOptions& options, HistoryData& history)
      : input_(input), options_(options), history_(history) {}

  void add(const JepsenEvent& event, const char* position);
  /// Settles the model, and turns values into arguments and results.
  void finish();

 private:
  struct EventPair {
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

  void complete(const JepsenEvent& event, const std::string& type, Index thread,
                std::uint16_t method);
  void split_key(EventPair& pair) const;
  Op translate(const EventPair& pair, const Signature& signature) const;

  Input& input_;
  const ReadOptions& options_;
  HistoryData& history_;
  ImportRules rules_;  // The model's, once `finish` has chosen it.
  std::vector<EventPair> pairs_;
  std::unordered_map<Index, std::size_t> open_;  // By thread.
  std::int64_t clock_ = 0;
  bool keyed_ = false;
};

}  // namespace linpoint::detail
