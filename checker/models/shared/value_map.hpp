// A plain map in which every key starts with one value, for the references of kv and
// multi-register.
#pragma once

#include <map>
#include <string>

#include "checker/base/text.hpp"
#include "checker/base/values.hpp"

namespace linpoint::detail {

class ValueMap {
 public:
  explicit ValueMap(Value initial) : initial_(initial) {}

  Value initial() const { return initial_; }
  Value& operator[](Value key) { return cells_.try_emplace(key, initial_).first->second; }
  /// How many keys hold another value than the initial one.
  std::size_t present() const {
    std::size_t keys = 0;
    for (const auto& cell : cells_) keys += cell.second != initial_ ? 1U : 0U;
    return keys;
  }

  std::string describe() const {
    std::vector<std::string> shown;
    for (const auto& [key, value] : cells_) {
      shown.push_back(shown.size() < 12 ? brief(key) + ": " + brief(value) : "...");
      if (shown.size() > 12) break;
    }
    return shown.empty() ? brief(initial_) + " at every key" : "{" + joined(shown, ", ") + "}";
  }

 private:
  Value initial_;
  std::map<Value, Value, bool (*)(Value, Value)> cells_{value_less};
};

}  // namespace linpoint::detail
