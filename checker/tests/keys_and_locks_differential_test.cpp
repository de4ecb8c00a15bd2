// Maps with results, counts of keys, and locks with tries and readers, against the oracle.
#include <gtest/gtest.h>

#include <algorithm>

#include "checker/models/shared/key_counts.hpp"
#include "checker/tests/checked.hpp"
#include "checker/tests/oracle.hpp"
#include "checker/tests/simulated_threads.hpp"

namespace linpoint::detail::testing {
namespace {

struct Mix {
  std::string name;
  std::string model;
  std::string params;
  std::vector<std::string> calls;
};

std::ostream& operator<<(std::ostream& out, const Mix& mix) { return out << mix.name; }

std::vector<Mix> mixes() {
  const std::vector<std::string> tries = {"acquire", "try_acquire", "acquire_shared",
                                          "try_acquire_shared"};
  return {
      {"insert_remove", "kv", "{}", {"insert", "remove", "get"}},
      {"whole_map", "kv", R"({"initial": 0})", {"insert", "remove", "get", "put", "delete", "cas"}},
      {"appends", "kv", R"({"initial": ""})", {"insert", "remove", "get", "append", "size"}},
      {"previous", "kv", R"({"returns": "previous"})", {"put", "put", "delete", "get", "insert"}},
      {"map_counts",
       "kv",
       "{}",
       {"insert", "remove", "get", "put", "delete", "cas", "size", "empty"}},
      {"insert_counts", "kv", "{}", {"insert", "remove", "get", "size"}},
      {"set_counts", "set", "{}", {"add", "add", "remove", "contains", "size", "empty"}},
      {"tries", "mutex", "{}", {"acquire", "try_acquire"}},
      {"readers", "mutex", "{}", {"acquire", "acquire_shared"}},
      {"readers_and_tries", "mutex", "{}", tries},
      {"approximate_lock", "mutex", R"({"approximate": true})", tries},
      {"spurious_lock", "mutex", R"({"spurious": true})", tries},
  };
}

class EveryMix : public ::testing::TestWithParam<Mix> {
 protected:
  static Workload workload(Random& random, int fewest, int most) {
    const Mix& mix = GetParam();
    return {.model = mix.model,
            .params = Value::parse(mix.params),
            .calls = mix.calls,
            .operations = random.between(fewest, most),
            .threads = random.between(1, 4),
            .keys = random.percent(mix.model == "mutex" ? 80 : 40) ? 1 : random.between(2, 3),
            .values = random.between(1, 3),
            .stall_percent = random.percent(50) ? 0 : 5,
            .pending_percent = random.percent(70) ? 0 : 15,
            .tick = random.percent(70) ? 1 : 6,
            .faults = random.between(0, 2),
            .any_thread_releases = random.percent(25)};
  }
};

INSTANTIATE_TEST_SUITE_P(Differential, EveryMix, ::testing::ValuesIn(mixes()),
                         [](const auto& test) { return test.param.name; });

TEST_P(EveryMix, EnginesAgreeWithTheOracleOnSmallHistories) {
  Random random(1);
  const int total = cases(8000);
  int violations = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    const HistoryData history = simulate(workload(random, 2, 9), random);
    const auto model = model_of(history);
    const BoundHistory bound = bind(history, *model);
    Oracle oracle(*model, bound);
    const bool legal = oracle.linearizable(bound.chronological);
    violations += legal ? 0 : 1;
    for (const Engine engine : {Engine::search, Engine::automatic}) {
      const Report report = checked(history, {.engine = engine});
      ASSERT_EQ(report.verdict, legal ? Verdict::linearizable : Verdict::violation)
          << report.engine << '\n'
          << history_text(history);
      if (legal) continue;
      ASSERT_FALSE(oracle.linearizable(report.witness.ids, report.witness.cut))
          << history_text(history);
      ASSERT_NE(report.explanation.kind, "");
    }
  }
  EXPECT_GT(violations, total / 40);
  EXPECT_LT(violations, total * 4 / 5);
}

TEST_P(EveryMix, EnginesAgreeOnMidSizedHistoriesAndPassesAreVerified) {
  Random random(2);
  for (int i = 0; i < cases(2000) && !HasFailure(); ++i) {
    Workload work = workload(random, 15, 60);
    work.threads = random.between(2, GetParam().name == "appends" ? 4 : 8);
    work.pending_percent /= 4;
    const HistoryData history = simulate(work, random);
    ASSERT_EQ(checked(history).verdict, checked(history, {.engine = Engine::search}).verdict)
        << history_text(history);
  }
}

/// The witness as a history of its own, without the operations from `end` on.
HistoryData witness_before(const HistoryData& history, const Witness& witness, Index end) {
  HistoryData part = history;
  part.ops.clear();
  Indices ids = witness.ids;
  std::ranges::sort(ids);
  for (const Index id : ids) {
    Op op = history.ops[id];
    if (op.response > witness.cut) op.response = kNever, op.pending = true;
    if (id < end && op.invoke <= witness.cut) part.ops.push_back(op);
  }
  return part;
}

/// Spoils a legal history with a call that changes nothing, or with a whole hold of a lock. If the
/// reduction invented nothing, the witness is legal without the intruder. And if the intruder is a
/// size, the witness allows each size that the history does.
TEST_P(EveryMix, AWitnessIsATrueReason) {
  Random random(3);
  const int total = cases(3000);
  int tried = 0;
  for (int i = 0; i < total && !HasFailure(); ++i) {
    Workload work = workload(random, 6, 40);
    work.faults = 0;
    work.pending_percent /= 3;
    HistoryData history = simulate(work, random);
    const auto model = model_of(history);
    const Index end = count(history.ops);
    const Index copied = random.below(end);
    const Call call = bind(history, *model).call(copied);
    const std::string name = history.methods[history.ops[copied].method];
    // Where threads release each other's holds, any acquire too many may rightly get the blame.
    const bool holds =
        name.starts_with("acquire") && !work.any_thread_releases && work.pending_percent == 0;
    if (call.pending || !(holds || model->read_only(call))) continue;
    Op intruder = history.ops[copied];
    intruder.thread = history.thread_index("intruder");
    intruder.response = intruder.invoke = history.ops[random.below(end)].invoke;
    history.ops.push_back(intruder);
    if (holds) {
      intruder.method = history.method_index(name == "acquire" ? "release" : "release_shared");
      intruder.response = intruder.invoke += random.between(1, 6);
      history.ops.push_back(intruder);
    }
    const Report report = checked(history);
    if (report.verdict != Verdict::violation) continue;
    ++tried;
    HistoryData rest = witness_before(history, report.witness, end);
    ASSERT_EQ(checked(rest).verdict, Verdict::linearizable)
        << history_text(history) << history_text(rest);
    if (call.verb != kKeyCount || call.result == 0) continue;
    for (int size = 0; size <= work.keys; ++size) {
      history.ops[end].result = size;
      if (checked(history).verdict != Verdict::linearizable) continue;
      ASSERT_EQ(checked(witness_before(history, report.witness, end + 1)).verdict,
                Verdict::linearizable)
          << history_text(history);
    }
  }
  EXPECT_GT(tried, total / 100);
}

/// The oracle takes this flag on trust, so it is compared with its definition.
TEST(ApproximateLock, ACallIsContendedIfAnotherThreadsCallOfItsLockOverlapsIt) {
  Random random(4);
  for (int i = 0; i < cases(3000) && !HasFailure(); ++i) {
    const HistoryData history = simulate({.model = "mutex",
                                          .params = make_object({{"approximate", true}}),
                                          .calls = {"try_acquire", "try_acquire_shared"},
                                          .operations = 20,
                                          .threads = random.between(1, 4),
                                          .keys = random.between(1, 3),
                                          .stall_percent = 20,
                                          .pending_percent = 2,
                                          .tick = random.between(1, 5)},
                                         random);
    const BoundHistory bound = bind(history, *model_of(history));
    for (Index id = 0; id < history.ops.size(); ++id) {
      const Op& own = history.ops[id];
      const auto overlaps = [&](const Op& other) {
        return other.thread != own.thread && other.args == own.args &&
               other.invoke <= own.response && own.invoke <= other.response;
      };
      ASSERT_EQ(bound.call(id).contended, std::ranges::any_of(history.ops, overlaps));
    }
  }
}

/// Rounds as large as `stress` makes them. The memory limit stands in for a limit on the work.
TEST_P(EveryMix, LargeRoundsAreDecidedWithSmallWitnesses) {
  Random random(5);
  const bool lock = GetParam().model == "mutex";
  std::vector<std::size_t> witnesses;
  for (int i = 0; i < cases(lock ? 12 : 150) && !HasFailure(); ++i) {
    Workload work = workload(random, 1, 1);
    work.operations = lock ? 20'000 : 320;
    work.threads = lock ? 64 : 8;
    work.keys = lock ? 1 : random.between(1, 12);
    work.pending_percent = 0;
    work.tick = 1;
    work.faults *= lock ? 5 : 1;
    work.any_thread_releases = false;
    if (GetParam().name == "appends") work.threads = 3;
    const HistoryData history = simulate(work, random);
    const Report report = checked(history, {.max_memory = 64 << 20});
    ASSERT_NE(report.verdict, Verdict::unknown) << i;
    if (report.verdict == Verdict::violation) witnesses.push_back(report.witness.ids.size());
  }
  ASSERT_FALSE(witnesses.empty());
  std::ranges::sort(witnesses);
  EXPECT_LE(witnesses[witnesses.size() / 2], lock ? 6U : 20U);
}

}  // namespace
}  // namespace linpoint::detail::testing
