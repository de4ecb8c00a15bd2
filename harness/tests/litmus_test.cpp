// The memory model reaches nothing that the axioms of RC11 or of x86 forbid, and the reduction
// reaches all that they allow.
#include "harness/tests/litmus.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "harness/tests/axioms.hpp"
#include "harness/tests/litmus_runs.hpp"

namespace linpoint::litmus {
namespace {

struct Share {
  int reached = 0;
  int allowed = 0;

  void count(bool was_reached) {
    ++allowed;
    reached += was_reached ? 1 : 0;
  }
  double percent() const { return 100.0 * reached / allowed; }
  void print(const char* what) const {
    fmt::print("{}: {} of {} ({:.1f}%)\n", what, reached, allowed, percent());
  }
};

struct Shares {
  Share strong;  // Outcomes that are sequentially consistent.
  Share weak;
  Share racy_programs;
  int race_free_outcomes = 0;  // Those reached, where a false race would have shown.
};

/// Fails the test on a forbidden outcome or a false race.
Shares compare_with_oracle(const std::vector<Program>& programs, Search search,
                           bool on_x86 = false) {
  const auto all_reached = reached_by_model(programs, search, on_x86);
  Shares shares;
  for (std::size_t i = 0; i < programs.size(); ++i) {
    const auto allowed = on_x86 ? allowed_by_x86(programs[i]) : allowed_by_rc11(programs[i]);
    const auto& reached = all_reached[i];
    for (const auto& [outcome, run] : reached) {
      const auto found = allowed.find(outcome);
      if (found == allowed.end() || (run.racy && !on_x86 && !found->second.racy)) {
        ADD_FAILURE() << (found == allowed.end() ? "forbidden outcome " : "false race with ")
                      << ::testing::PrintToString(outcome) << " in program " << i
                      << describe(programs[i]);
      } else if (!found->second.racy) {
        ++shares.race_free_outcomes;
      }
    }
    for (const auto& [outcome, how] : allowed) {
      (how.sequentially_consistent ? shares.strong : shares.weak).count(reached.contains(outcome));
      if (search == Search::reduction && !how.racy && !reached.contains(outcome))
        ADD_FAILURE() << "missed " << ::testing::PrintToString(outcome) << " in program " << i
                      << describe(programs[i]);
    }
    const auto racy = [](const auto& entry) { return entry.second.racy; };
    if (std::ranges::any_of(allowed, racy))
      shares.racy_programs.count(std::ranges::any_of(reached, racy));
  }
  return shares;
}

std::vector<Program> generate(Program (*make)(std::uint64_t), std::size_t count) {
  std::vector<Program> programs;
  programs.reserve(count);
  for (std::uint64_t seed = 0; seed < count; ++seed) programs.push_back(make(seed));
  return programs;
}

void expect_every_outcome(Program (*make)(std::uint64_t), std::size_t count, bool on_x86) {
  const Shares shares = compare_with_oracle(generate(make, count), Search::reduction, on_x86);
  shares.weak.print("weak outcomes");
  EXPECT_GE(shares.weak.allowed, count);
  EXPECT_EQ(shares.strong.reached, shares.strong.allowed);
  EXPECT_EQ(shares.weak.reached, shares.weak.allowed);
}

TEST(Litmus, TheReductionReachesJustTheAllowedOutcomes) {
  expect_every_outcome(random_program, 1000, false);
}

TEST(Litmus, OnX86TheReductionReachesJustTheAllowedOutcomes) {
  expect_every_outcome(random_program, 100, true);
  expect_every_outcome(random_program_with_plain_accesses, 100, true);
}

TEST(Litmus, SamplingReachesNoForbiddenOutcomeAndMostWeakOnes) {
  const Shares shares = compare_with_oracle(generate(random_program, 500), Search::sampling);
  shares.weak.print("weak outcomes");
  EXPECT_GE(shares.weak.allowed, 500);
  EXPECT_GE(shares.weak.percent(), 85);
}

TEST(Litmus, RandomProgramsHaveEveryRaceAndNoFalseOne) {
  const Shares shares =
      compare_with_oracle(generate(random_program_with_plain_accesses, 1000), Search::reduction);
  EXPECT_GE(shares.race_free_outcomes, 1000);
  EXPECT_EQ(shares.racy_programs.reached, shares.racy_programs.allowed);
}

// ---- Named shapes. Each has its answer from the standard, and so tests the oracle too. ----

constexpr int x = 0;
constexpr int y = 1;
constexpr int z = 2;

Instruction load(int at, Mode mode = relaxed) { return {Instruction::load, mode, at}; }
Instruction store(int at, Value value, Mode mode = relaxed) {
  return {Instruction::store, mode, at, value};
}
Instruction swap(int at, Value value, Mode mode = relaxed) {
  return {Instruction::swap, mode, at, value};
}
Instruction add(int at, Value value, Mode mode = relaxed) {
  return {Instruction::add, mode, at, value};
}
Instruction cas(int at, Value expected, Value value, Mode mode, Mode failure_mode) {
  return {Instruction::cas, mode, at, value, expected, failure_mode};
}
Instruction fence(Mode mode = seq_cst) { return {Instruction::fence, mode}; }
Instruction wide(Instruction access) {
  access.wide = true;
  return access;
}

enum Verdict : std::uint8_t { impossible, possible, racy };

/// What can be said of the outcomes that begin with `start`.
template <class How>
Verdict verdict_in(const std::map<Outcome, How>& outcomes, const Outcome& start) {
  Verdict verdict = impossible;
  for (const auto& [outcome, how] : outcomes) {
    if (std::equal(start.begin(), start.end(), outcome.begin()))
      verdict = std::max(verdict, how.racy ? racy : possible);
  }
  return verdict;
}

Verdict verdict_of_model(const Program& program, const Outcome& start) {
  return verdict_in(reached_by_model({program}, Search::reduction).front(), start);
}

void expect(Verdict verdict, const Outcome& start, const Program& program) {
  SCOPED_TRACE(describe(program));
  EXPECT_EQ(verdict_in(allowed_by_rc11(program), start), verdict);
  EXPECT_EQ(verdict_of_model(program, start), verdict);
}

TEST(Litmus, StoreBuffering) {
  const auto with = [](Mode stores, Mode fences, Mode loads) {
    return Program{{store(x, 1, stores), fence(fences), load(y, loads)},
                   {store(y, 1, stores), fence(fences), load(x, loads)}};
  };
  expect(possible, {0, 0}, with(release, acq_rel, acquire));
  expect(possible, {0, 0}, with(seq_cst, relaxed, acquire));
  expect(possible, {0, 0}, with(release, relaxed, seq_cst));
  expect(impossible, {0, 0}, with(seq_cst, relaxed, seq_cst));
  expect(impossible, {0, 0}, with(relaxed, seq_cst, relaxed));
  expect(impossible, {0, 0},
         {{store(x, 1), fence(), load(y)}, {store(y, 1, seq_cst), load(x, seq_cst)}});
}

TEST(Litmus, MessagePassing) {
  const auto with = [](Mode stores, Mode loads) {
    return Program{{store(x, 1), store(y, 1, stores)}, {load(y, loads), load(x)}};
  };
  expect(possible, {1, 0}, with(relaxed, acquire));
  expect(possible, {1, 0}, with(release, relaxed));
  expect(impossible, {1, 0}, with(release, acquire));
  expect(impossible, {1, 0},
         {{store(x, 1), fence(release), store(y, 1)}, {load(y), fence(acquire), load(x)}});
}

TEST(Litmus, TwoPlusTwoWrites) {
  const auto with = [](Mode stores, Mode fences) {
    return Program{{store(x, 1, stores), fence(fences), store(y, 2, stores)},
                   {store(y, 1, stores), fence(fences), store(x, 2, stores)}};
  };
  expect(possible, {1, 1}, with(release, acq_rel));
  expect(impossible, {1, 1}, with(seq_cst, relaxed));
  expect(impossible, {1, 1}, with(relaxed, seq_cst));
}

TEST(Litmus, IndependentReadsOfIndependentWrites) {
  const auto with = [](Mode stores, Mode fences, Mode loads) {
    return Program{{store(x, 1, stores)},
                   {store(y, 1, stores)},
                   {load(x, loads), fence(fences), load(y, loads)},
                   {load(y, loads), fence(fences), load(x, loads)}};
  };
  expect(possible, {1, 0, 1, 0}, with(seq_cst, acq_rel, acquire));
  expect(impossible, {1, 0, 1, 0}, with(seq_cst, relaxed, seq_cst));
  expect(impossible, {1, 0, 1, 0}, with(relaxed, seq_cst, relaxed));
  // C++20 orders seq_cst loads by coherence even through a relaxed store. RC11 does not.
  expect(impossible, {1, 0, 1, 0}, with(relaxed, relaxed, seq_cst));
}

TEST(Litmus, ReadToWriteCausality) {
  const auto with = [](Mode first, Mode second) {
    return Program{
        {store(x, 1)}, {load(x), fence(first), load(y)}, {store(y, 1), fence(second), load(x)}};
  };
  expect(possible, {1, 0, 0}, with(acq_rel, seq_cst));
  expect(possible, {1, 0, 0}, with(seq_cst, acq_rel));
  expect(impossible, {1, 0, 0}, with(seq_cst, seq_cst));
  // Again C++20 forbids more than RC11.
  expect(impossible, {1, 0, 0},
         {{store(x, 1)}, {load(x, seq_cst), load(y, seq_cst)}, {store(y, 1), fence(), load(x)}});
}

TEST(Litmus, SeqCstOperationsNeedNotTakeEffectInTheOrderInWhichTheyRun) {
  const auto with = [](Mode stores, Mode loads) {
    return Program{{store(x, 1, seq_cst), store(y, 1, stores)}, {load(y, loads), load(x, seq_cst)}};
  };
  expect(possible, {1, 0}, with(relaxed, acquire));
  expect(possible, {1, 0}, with(release, relaxed));
  expect(impossible, {1, 0}, with(release, acquire));
}

TEST(Litmus, SeqCstFenceReachesThroughReleaseAndAcquire) {
  expect(impossible, {1, 0, 0},
         {{store(x, 1), store(z, 1, release)},
          {load(z, acquire), fence(), load(y)},
          {store(y, 1), fence(), load(x)}});
  expect(impossible, {1, 0, 0},
         {{store(x, 1), fence(), store(z, 1)},
          {load(z, acquire), load(y)},
          {store(y, 1), fence(), load(x)}});
}

TEST(Litmus, SeqCstFencesAloneLeaveARace) {
  expect(racy, {0, 1}, {{store(x, 1, plain), fence(), load(y)}, {fence(), load(x, plain)}});
}

TEST(Litmus, ReleaseStoreOverwrittenBySeqCstStore) {
  // The last load comes after the seq_cst store in the total order, so it cannot read the 1.
  expect(impossible, {0, 1},
         {{store(x, 1, release), store(x, 2, seq_cst), load(y, seq_cst)},
          {store(y, 1, seq_cst), load(x, seq_cst)}});
  expect(impossible, {0, 1, 2},
         {{store(x, 1, release)},
          {store(x, 2, seq_cst), load(y, seq_cst)},
          {store(y, 1, seq_cst), load(x, seq_cst)}});
  // A seq_cst load need not read the newest store, if that is a weaker one.
  expect(possible, {0, 1},
         {{store(x, 1, seq_cst), store(x, 2, release), load(y, seq_cst)},
          {store(y, 1, seq_cst), load(x, seq_cst)}});
}

TEST(Litmus, StoreRacingWithSwap) {
  const Program program = {{store(x, 1)}, {swap(x, 2), load(x)}};
  expect(possible, {0, 2, 1}, program);
  expect(possible, {1, 2, 2}, program);
  expect(impossible, {0, 2, 2}, program);
  expect(impossible, {1, 1}, program);
  expect(impossible, {1, 2, 1}, program);
}

TEST(Litmus, OnlyUpdatesContinueAReleaseSequence) {
  const Thread reader = {load(y, acquire), load(x)};
  expect(impossible, {1, 3, 0}, {{store(x, 1), store(y, 1, release)}, {add(y, 2)}, reader});
  expect(possible, {3, 0}, {{store(x, 1), store(y, 1, release), store(y, 3)}, reader});
}

TEST(Litmus, FailedCasHasItsFailureOrder) {
  const auto with = [](Mode success, Mode failure) {
    return Program{{store(x, 1), store(y, 1, release)}, {cas(y, 0, 2, success, failure), load(x)}};
  };
  expect(possible, {1, 0}, with(seq_cst, relaxed));
  expect(impossible, {1, 0}, with(relaxed, acquire));
}

TEST(Litmus, CasMayMissAStore) {
  const auto with = [](Mode loads, Value expected) {
    return Program{{store(x, 1), store(y, 1, release)},
                   {load(y, loads), cas(x, expected, 2, relaxed, relaxed)}};
  };
  for (const Value expected : {0U, 1U}) {
    expect(possible, {1, 0, 1}, with(relaxed, expected));
    expect(impossible, {1, 0, 2}, with(relaxed, expected));
    expect(impossible, {1, 0}, with(acquire, expected));
  }
}

TEST(Litmus, PlainReadKeepsTheHistory) {
  expect(possible, {1, 1, 0}, {{store(x, 1), load(x, plain), store(y, 1)}, {load(y), load(x)}});
}

TEST(Litmus, PlainDataRacesUnlessItIsPublished) {
  const auto with = [](Mode stores, Mode loads) {
    return Program{{store(x, 1, plain), store(y, 1, stores)}, {load(y, loads), load(x, plain)}};
  };
  expect(possible, {1}, with(release, acquire));
  expect(racy, {0}, with(release, acquire));
  expect(racy, {1}, with(relaxed, acquire));
  expect(racy, {1}, with(release, relaxed));
}

TEST(Litmus, LongHistoryStaysCoherent) {
  Thread writer;
  // With the initial value and the other thread's, these are more stores than a location keeps.
  for (Value value = 1; value <= 7; ++value) writer.push_back(store(x, value));
  compare_with_oracle({Program{writer, {store(x, 20), load(x), load(x)}}}, Search::sampling);
}

TEST(Litmus, X86OnlyLetsALoadPassAnEarlierStore) {
  const auto on_x86 = [](Verdict verdict, const Outcome& start, const Program& program) {
    SCOPED_TRACE(describe(program));
    EXPECT_EQ(verdict_in(allowed_by_x86(program), start), verdict);
    EXPECT_EQ(verdict_in(reached_by_model({program}, Search::reduction, true).front(), start),
              verdict);
  };
  const auto buffering = [](Mode stores, Mode fences) {
    return Program{{store(x, 1, stores), fence(fences), load(y)},
                   {store(y, 1, stores), fence(fences), load(x)}};
  };
  on_x86(possible, {0, 0}, buffering(release, acq_rel));
  on_x86(impossible, {0, 0}, buffering(seq_cst, relaxed));
  on_x86(impossible, {0, 0}, buffering(relaxed, seq_cst));
  on_x86(possible, {0, 0},
         {{store(x, 1), load(y, seq_cst)}, {store(y, 1, seq_cst), load(x, seq_cst)}});
  on_x86(possible, {1, 0, 1, 0},
         {{store(x, 1), load(x), load(y)}, {store(y, 1), load(y), load(x)}});
  on_x86(impossible, {1, 0}, {{store(x, 1), store(y, 1)}, {load(y), load(x)}});
  on_x86(impossible, {1, 1}, {{store(x, 1), store(y, 2)}, {store(y, 1), store(x, 2)}});
  on_x86(impossible, {1, 0, 1, 0},
         {{store(x, 1)}, {store(y, 1)}, {load(x), load(y)}, {load(y), load(x)}});
}

// ---- Mixed sizes. The standard has no answer, so these have that of x86 and ARMv8. ----

constexpr Value kOneInBothHalves = 0x1'0000'0001;

TEST(Litmus, WideLoadAcquiresFromBothHalves) {
  const Program program = {{store(z, 1, plain), add(x, 1, release)},
                           {store(z + 1, 1, plain), add(y, 1, release)},
                           {wide(load(x, acquire)), load(z, plain), load(z + 1, plain)}};
  EXPECT_EQ(verdict_of_model(program, {0, 0, kOneInBothHalves}), possible);
  EXPECT_EQ(verdict_of_model(program, {0, 0, kOneInBothHalves, 0}), impossible);
  EXPECT_EQ(verdict_of_model(program, {0, 0, kOneInBothHalves, 1, 0}), impossible);
}

TEST(Litmus, NarrowLoadAcquiresFromAWideStore) {
  const Program program = {{store(z, 1, plain), wide(store(x, kOneInBothHalves, release))},
                           {load(y, acquire), load(z, plain)}};
  EXPECT_EQ(verdict_of_model(program, {1, 1}), possible);
  EXPECT_EQ(verdict_of_model(program, {1, 0}), impossible);
}

TEST(Litmus, WideStoreDoesNotTear) {
  const Program program = {{wide(store(x, kOneInBothHalves))}, {load(x, acquire), load(y)}};
  EXPECT_EQ(verdict_of_model(program, {1, 1}), possible);
  EXPECT_EQ(verdict_of_model(program, {1, 0}), impossible);
}

TEST(Litmus, NarrowStoresTakeOneSideOfAWideUpdate) {
  // The swap found x unwritten, so the store comes after it.
  EXPECT_EQ(verdict_of_model({{wide(swap(x, kOneInBothHalves))}, {store(x, 2)}}, {0, 1}),
            impossible);
}

}  // namespace
}  // namespace linpoint::litmus
