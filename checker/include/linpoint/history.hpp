#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <linpoint/error.hpp>
#include <linpoint/value.hpp>

namespace linpoint {

namespace detail {
struct HistoryData;
}

/// One call, with the fields of the history format.
struct Operation {
  Value thread = {};  ///< A number or a name; null if unknown.
  std::string op = {};
  std::vector<Value> args = {};
  std::optional<Value> result = {};
  std::int64_t invoke = 0;
  std::optional<std::int64_t> response = {};  ///< None while the call is pending.
  /// True if the call has no response because it is blocked for ever, which is to say that every
  /// other call has returned or is blocked too.
  bool waiting = false;

  /// For a model's step: whether the call returned `value`, or is pending and so might have.
  bool may_return(Value value) const { return !response || result.value_or(Value()) == value; }
};

/// The calls made on one object. Operations get the ids 0, 1, 2, ... in the order of `add`.
class History {
 public:
  /// `params` is a JSON object, such as `Value::parse(R"({"capacity": 4})")`.
  explicit History(std::string_view model, Value params = {});
  History(History&&) noexcept;
  History& operator=(History&&) noexcept;
  ~History();

  /// Reads a file in any supported format. Throws `Error`.
  static History load(const std::string& path);
  /// Writes format version 1, atomically. Throws `Error`.
  void save(const std::string& path) const;

  void add(const Operation& operation);
  std::size_t size() const;
  Operation operator[](std::size_t id) const;

 private:
  friend struct detail::HistoryData;
  std::unique_ptr<detail::HistoryData> data_;
};

}  // namespace linpoint
