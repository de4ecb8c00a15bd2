// Every correct subject passes, and every buggy one is caught.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "checker/base/host.hpp"
#include "checker/tests/expected.hpp"
#include "cli/tests/program.hpp"

namespace linpoint::detail::testing {
namespace {

std::vector<std::string> subjects(bool buggy) {
  std::vector<std::string> names;
  for (const Value line : run("linpoint list --json").json()) {
    if (line["buggy"] == buggy) names.emplace_back(line["subject"].as_string());
  }
  EXPECT_FALSE(names.empty());
  return names;
}

TEST(Catalogue, CorrectSubjectsPassStress) {
  for (const std::string& name : subjects(false)) {
    const Outcome outcome = run("linpoint stress --seed 1 --time 700ms --hang-timeout 5m " + name);
    EXPECT_EQ(outcome.exit_code, 0) << outcome.out << outcome.err;
  }
}

TEST(Catalogue, CorrectSubjectsPassExploring) {
  for (const std::string& name : subjects(false)) {
    for (const char* strategy : {"auto --schedules 6000", "exhaustive --schedules 5000"}) {
      const Outcome outcome =
          run("linpoint explore --seed 1 --time 10m " + name + " --strategy " + strategy);
      EXPECT_EQ(outcome.exit_code, 0) << outcome.out << outcome.err;
    }
  }
}

TEST(Catalogue, ExploreCatchesEveryBugAndReplaysIt) {
  for (const std::string& name : subjects(true)) {
    const bool weak = name.ends_with("-weak") || name.find("-missing-") != std::string::npos ||
                      name.ends_with("-racy-free");
    // After a weak failure, a part of these goes to the stronger models.
    const int schedules = weak ? 100'000 : 1'000'000;
    for (int seed = 1; seed <= 3; ++seed) {
      const Scratch folder;
      const Value found =
          run(folder, fmt::format("linpoint explore --json --time 10m --schedules {} --seed {} {}",
                                  schedules, seed, name))
              .json()
              .at(0);
      ASSERT_EQ(found["verdict"], "violation") << name;
      EXPECT_EQ(found["cause"] == "aba", name.ends_with("-aba")) << found.dump();
      EXPECT_EQ(found["cause"] == "weak-memory", weak) << found.dump();
      const Value again = run(folder, "linpoint replay --json linpoint-failures").json().at(0);
      for (const char* field : {"verdict", "kind", "cause", "witness", "message", "fix"})
        EXPECT_EQ(again[field], found[field]) << name;
      EXPECT_EQ(again["schedules"], 1) << again.dump();
    }
  }
}

TEST(Catalogue, PetersonsLockNeedsAllItsStoresAndLoadsSeqCst) {
  const Value found =
      run("linpoint explore buggy/counter-peterson-weak --json --seed 1 --time 10m").json().at(0);
  ASSERT_EQ(found["fix"].items().size(), 3U) << found.dump();
  for (const Value change : found["fix"].items()) EXPECT_EQ(change["to"], "seq_cst");
}

TEST(Catalogue, TheAbaTraceIsAsExpected) {
  expect_report(run("linpoint explore buggy/stack-aba --seed 1 --time 10m").out,
                "cli/tests/expected/stack-aba.txt");
}

TEST(Catalogue, StressCatchesTheRacesAndTheSavedHistoryFailsAgain) {
  if (core_count() < 2) GTEST_SKIP() << "these races need two cores";
  for (const char* name :
       {"buggy/stack-aba", "buggy/queue-lost-enqueue", "buggy/set-unsynchronized",
        "buggy/set-unmarked-remove", "buggy/counter-peterson-weak"}) {
    const Scratch folder;
    const Outcome outcome = run(folder, std::string("linpoint stress --seed 1 --time 10m ") + name);
    ASSERT_EQ(outcome.exit_code, 1) << outcome.out;
    EXPECT_EQ(run(folder, "linpoint check linpoint-failures").exit_code, 1);
    const std::string last_line =
        outcome.out.substr(outcome.out.rfind('\n', outcome.out.size() - 2));
    EXPECT_EQ(run(folder, last_line).exit_code, 1) << last_line;
  }
}

}  // namespace
}  // namespace linpoint::detail::testing
