// Seeded random histories, legal by construction until they are damaged.
#pragma once

#include <string>

#include "checker/base/random.hpp"
#include "checker/history/history.hpp"

namespace linpoint::detail::testing {

struct Recipe {
  std::string model;
  Value params = {};
  int operations = 8;
  int threads = 3;
  int values = 0;  // How many different values or keys; 0 adds each value to a container once.
  int peek_percent = 10;
  int pending_percent = 0;
  int tick = 1;    // Stamps are divided by this. An operation lasts about 100.
  int damage = 0;  // How many results to change.
};

HistoryData generate(const Recipe& recipe, Random& random);

/// A small recipe for the model, with pending operations, ties and damage in a good share.
Recipe small_recipe(const std::string& model, Random& random);

/// How many cases a randomized test runs: `usual`, times LINPOINT_TEST_SCALE if that is set.
int cases(int usual);

}  // namespace linpoint::detail::testing
