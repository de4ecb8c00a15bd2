// Witnesses of registers are small, and are true reasons.
#include "checker/models/shared/neighbourhood.hpp"

#include "checker/models/multi_register/neighbourhood.hpp"
#include "checker/models/shared/overwriting.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/hard_registers.hpp"
#include "checker/tests/oracle.hpp"

namespace linpoint::detail::testing {
namespace {

/// One to three completed operations, or fewer.
Indices random_seeds(const Timeline& timeline, Random& random) {
  Indices seeds;
  for (int left = random.between(1, 3); left > 0; --left) {
    const Index p = random.below(timeline.size());
    if (!timeline.pending(p)) seeds.push_back(p);
  }
  return seeds;
}

void expect_legal(const Model& model, const BoundHistory& bound, const Witness& near) {
  const bool legal =
      near.ids.size() <= 8
          ? Oracle(model, bound).linearizable(near.ids, near.cut)
          : model.search(Timeline(bound, near.ids, near.cut), {}).verdict == Verdict::linearizable;
  EXPECT_TRUE(legal) << ::testing::PrintToString(near.ids) << history_text(bound.data);
}

TEST(Neighbourhood, OfALegalRegisterIsLegal) {
  Random random(21);
  for (int i = 0; i < cases(10'000) && !HasFailure(); ++i) {
    Recipe recipe = small_recipe("register", random);
    recipe.damage = 0;
    const HistoryData history = i % 4 == 0 ? generate(recipe, random)
                                           : hard_register({.operations = random.between(8, 50),
                                                            .threads = random.between(2, 6),
                                                            .values = random.between(2, 4),
                                                            .timeout_percent = random.below(40),
                                                            .keyed = random.percent(30),
                                                            .swap_percent = random.below(20)},
                                                           random);
    const auto model = std::dynamic_pointer_cast<const OverwritingModel>(model_of(history));
    const BoundHistory bound = bind(history, *model);
    const Timeline timeline(bound, bound.chronological);
    model->with_sources(timeline, [&](const Sources& sources) {
      for (int tries = 0; tries < 5; ++tries)
        expect_legal(*model, bound,
                     neighbourhood(timeline, sources, random_seeds(timeline, random)));
    });
  }
}

TEST(Neighbourhood, OfLegalTransactionsIsLegal) {
  Random random(22);
  for (int i = 0; i < cases(5000) && !HasFailure(); ++i) {
    Recipe recipe = small_recipe("multi-register", random);
    recipe.operations = random.between(6, 30);
    recipe.damage = 0;
    const HistoryData history = generate(recipe, random);
    const auto model = model_of(history);
    const BoundHistory bound = bind(history, *model);
    const Timeline timeline(bound, bound.chronological);
    const TxnNeighbourhoods close(timeline, txn_steps(timeline));
    for (int tries = 0; tries < 5; ++tries)
      expect_legal(*model, bound, close(random_seeds(timeline, random)));
  }
}

TEST(Neighbourhood, OfOneWrongReadIsSmall) {
  Random random(23);
  int violations = 0;
  int large = 0;
  for (int i = 0; i < cases(400) && !HasFailure(); ++i) {
    const HistoryData legal = hard_register({3000, random.between(5, 10), 5, 2}, random);
    HistoryData history = legal;
    const Index wrong = plant_wrong_read(history, 5, random);
    const Report report = checked(history);
    ASSERT_NE(report.verdict, Verdict::unknown);
    if (report.verdict == Verdict::linearizable) continue;
    ++violations;
    large += report.witness.ids.size() > 10 ? 1 : 0;
    EXPECT_EQ(std::ranges::count(report.witness.ids, wrong), 1);
    const BoundHistory bound = bind(history, *report.model);
    if (report.witness.ids.size() <= 8) {
      EXPECT_FALSE(Oracle(*report.model, bound).linearizable(report.witness.ids));
    }
  }
  EXPECT_GT(violations, cases(400) / 10);
  EXPECT_LE(large, violations / 20);
}

TEST(Neighbourhood, LeavesOutAPendingCasThatCannotHaveServed) {
  const Report report =
      checked(written("register", "{}",
                      {"0 write [1] - 0 1", "1 cas [2,1] - 2 -", "0 write [2] - 3 4",
                       "0 write [3] - 5 6", "0 read [] 1 7 8"}));
  // The CAS can come after the write of 2, but then the write of 3 hides it.
  EXPECT_EQ(report.witness.ids, (Indices{0, 3, 4}));
}

TEST(Neighbourhood, OfAWrongTransactionIsSmall) {
  Random random(24);
  int violations = 0;
  int large = 0;
  for (int i = 0; i < cases(100); ++i) {
    const Report report = checked(generate(
        {.model = "multi-register", .operations = 1000, .threads = 4, .values = 5, .damage = 1},
        random));
    violations += report.verdict == Verdict::violation ? 1 : 0;
    large += report.witness.ids.size() > 10 ? 1 : 0;
  }
  EXPECT_GT(violations, cases(100) / 4);
  EXPECT_LE(large, violations / 10);
}

}  // namespace
}  // namespace linpoint::detail::testing
