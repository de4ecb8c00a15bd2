// Accounts with a lock each. No shipped model fits, so the test brings its own specification.
#pragma once

#include <array>
#include <cstddef>
#include <mutex>

class Bank {
 public:
  void deposit(std::size_t account, int amount) {
    const std::lock_guard lock(accounts_[account].mutex);
    accounts_[account].balance += amount;
  }

  bool transfer(std::size_t from, std::size_t to, int amount) {
    if (from == to) return false;
    const std::scoped_lock lock(accounts_[from].mutex, accounts_[to].mutex);
    if (accounts_[from].balance < amount) return false;
    accounts_[from].balance -= amount;
    accounts_[to].balance += amount;
    return true;
  }

  int total() {
    const std::scoped_lock lock(accounts_[0].mutex, accounts_[1].mutex);
    return accounts_[0].balance + accounts_[1].balance;
  }

  /// Wrong: money can move between its two reads.
  int quick_total() {
    int sum = 0;
    for (Account& account : accounts_) {
      const std::lock_guard lock(account.mutex);
      sum += account.balance;
    }
    return sum;
  }

 private:
  struct Account {
    std::mutex mutex;
    int balance = 0;
  };
  std::array<Account, 2> accounts_;
};
