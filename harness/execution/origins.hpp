// The call stacks that allocated heap blocks during set-up. A trace covers only the run itself, so
// it cannot say where those blocks came from.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <vector>

namespace linpoint::detail {

/// Return addresses, innermost first.
using CallStack = std::array<const void*, 32>;

/// Numbers the distinct stacks from 1, so that a heap block can refer to its stack in two bytes.
class Origins {
 public:
  /// 0 once the numbers have run out.
  std::uint16_t number_of(const CallStack& stack) {
    if (const auto known = numbers_.find(stack); known != numbers_.end()) return known->second;
    if (stacks_.size() > UINT16_MAX) return 0;
    stacks_.push_back(stack);
    return numbers_[stack] = static_cast<std::uint16_t>(stacks_.size() - 1);
  }
  /// Empty for 0.
  const CallStack& operator[](std::uint16_t number) const { return stacks_[number]; }

 private:
  std::vector<CallStack> stacks_{CallStack{}};
  std::map<CallStack, std::uint16_t> numbers_;
};

}  // namespace linpoint::detail
