#include "bank.hpp"

#include <gmock/gmock.h>

#include <linpoint/gtest.hpp>
#include <linpoint/specification.hpp>

/// What a bank does, with no thought of threads.
struct PlainBank {
  void deposit(std::size_t account, int amount) { balances[account] += amount; }
  bool transfer(std::size_t from, std::size_t to, int amount) {
    if (from == to || balances[from] < amount) return false;
    balances[from] -= amount;
    balances[to] += amount;
    return true;
  }
  int total() const { return balances[0] + balances[1]; }
  bool operator==(const PlainBank&) const = default;
  std::size_t hash() const {
    return static_cast<std::size_t>(balances[0]) * 1009 + static_cast<std::size_t>(balances[1]);
  }

  std::array<int, 2> balances{};
};

auto bank_with(std::string_view name, int (Bank::*total)()) {
  const auto account = linpoint::range(0, 1);
  const auto amount = linpoint::range(1, 3);
  return linpoint::specified<Bank, PlainBank>(name)
      .op("deposit", &Bank::deposit, &PlainBank::deposit, account, amount)
      .op("transfer", &Bank::transfer, &PlainBank::transfer, account, account, amount)
      .op("total", total, &PlainBank::total);
}

const linpoint::Subject bank = bank_with("bank", &Bank::total);
const linpoint::Subject hasty_bank = bank_with("hasty-bank", &Bank::quick_total);

TEST(Bank, IsLinearizable) {
  EXPECT_THAT(linpoint::explore(bank, {.seed = 1}), linpoint::IsLinearizable());
  EXPECT_THAT(linpoint::stress(bank, {.seed = 1}), linpoint::IsLinearizable());
}

TEST(Bank, AQuickTotalIsNot) {
  const linpoint::Result result = linpoint::explore(hasty_bank, {.seconds = 60, .seed = 1});
  EXPECT_EQ(result.verdict, linpoint::Verdict::violation) << result;
}
