// Subjects that are judged by a specification or model that the user wrote.
#include <gmock/gmock.h>

#include <atomic>
#include <map>
#include <set>
#include <thread>

#include <linpoint/gtest.hpp>
#include <linpoint/specification.hpp>

#include "harness/tests/locked_queue.hpp"

namespace linpoint {
namespace {

using ::testing::HasSubstr;

/// Only its owner may give, and only others may steal.
struct Owned {
  void give() { require(true), ++items; }
  bool steal() {
    require(false);
    int seen = items;
    while (seen > 0 && !items.compare_exchange_weak(seen, seen - 1)) {
    }
    return seen > 0;
  }
  void require(bool as_owner) const {
    if (as_owner != (owner == std::this_thread::get_id())) std::abort();
  }
  std::thread::id owner = std::this_thread::get_id();
  std::atomic<int> items = 0;
};

TEST(Specification, GivesOperationsToASide) {
  const auto owned = [] {
    return specified<Owned, int>("owned")
        .producers(1)
        .op("give", &Owned::give, [](int& n) { ++n; })
        .op("steal", &Owned::steal, [](int& n) { return n > 0 && n-- > 0; });
  };
  EXPECT_THAT(stress(owned().consumer_op("steal"), kBrief), IsLinearizable());
  EXPECT_EQ(stress(owned(), kBrief).kind, "crash");
  EXPECT_THAT(stress(owned().consumer_op("take"), kBrief).text, HasSubstr("is not mapped"));
}

/// Forgets the second value that it is given.
struct Forgetful {
  explicit Forgetful(bool loses = false) : lossy(loses) {}
  void put(signed char value) {
    if (!lossy || value != 2) values.push_back(value);
  }
  std::optional<int> take() {
    if (values.empty()) return std::nullopt;
    const int value = values.back();
    values.pop_back();
    return value;
  }
  std::size_t size() const { return values.size(); }
  bool lossy;
  std::vector<int> values;
};

TEST(Specification, TheClosingPhaseShowsALossAndTheFailureShowsTheState) {
  const RunOptions alone{.threads = 1, .ops = 300, .seed = 1, .rounds = 5, .save = ""};
  const auto subject = [](bool lossy) {
    return specified<Forgetful, Forgetful>("f").construct(lossy).op("put", &Forgetful::put,
                                                                    &Forgetful::put, distinct());
  };
  const auto drained = [&](bool lossy) {
    return subject(lossy).finally("take", &Forgetful::take, &Forgetful::take);
  };
  EXPECT_THAT(stress(subject(true), alone), IsLinearizable());
  EXPECT_THAT(stress(drained(false), alone), IsLinearizable());
  EXPECT_THAT(stress(drained(true), alone).text, HasSubstr("take() -> 1"));
  const Result counted =
      stress(subject(true).op("size", &Forgetful::size, &Forgetful::size).finally("size"), alone);
  EXPECT_THAT(counted.text, HasSubstr("{size: "));
  EXPECT_THAT(stress(subject(true).finally("put"), alone).text, HasSubstr("need ranges"));
}

TEST(Specification, TakesAnyNumberOfArguments) {
  const auto digits = [](int&, int a, int b, int c, int d, int e) {
    return (((a * 10 + b) * 10 + c) * 10 + d) * 10 + e;
  };
  const auto subject = [&](int last) {
    return specified<int, int>("five").op(
        "digits", digits, [](int&, int, int, int, int, int) { return 12345; }, range(1, 1),
        range(2, 2), range(3, 3), range(4, 4), range(last, last));
  };
  EXPECT_THAT(stress(subject(5), kBrief), IsLinearizable());
  EXPECT_THAT(stress(subject(6), kBrief).text, HasSubstr("digits(1, 2, 3, 4, 6) -> 12346"));
}

struct Table {
  void put(int key, const std::string& text) { rows[key] = text + "\"\xff"; }
  std::pair<std::size_t, std::map<int, std::string>> dump() const { return {rows.size(), rows}; }
  std::map<int, std::string> rows;
};

TEST(Specification, ComparesStructuredResults) {
  RunOptions alone = kBrief;
  alone.threads = 1;
  const auto table = [](auto put) {
    return specified<Table, Table>("t")
        .op("put", put, &Table::put, range(0, 2), range(0, 9))
        .op("dump", &Table::dump, &Table::dump);
  };
  EXPECT_THAT(stress(table(&Table::put), alone), IsLinearizable());
  const Result wrong = stress(
      table([](Table& t, int key, const std::string& text) { t.put(key / 2, text); }), alone);
  EXPECT_THAT(wrong.text, HasSubstr("no order explains dump()"));
}

/// Bags, one for each key, from which `take` returns any element and `lose` drops any.
struct Bags {
  using State = std::multiset<std::int64_t>;
  State initial() const { return {}; }
  std::vector<State> step(const State& state, const Operation& op) const {
    std::vector<State> next;
    if (op.op == "give") next.emplace_back(state).insert(op.args.back().as_int());
    if (op.op == "take" && state.empty() && op.may_return({})) next.push_back(state);
    for (const std::int64_t item : op.op == "give" ? State() : state) {
      if (op.op == "lose" || op.may_return(item)) next.emplace_back(state).extract(item);
    }
    return next;
  }
  Value partition(const Operation& op) const { return op.args[0]; }
  std::string describe(const State& state) const { return std::to_string(state.size()) + " items"; }
};

TEST(Model, MayBeNondeterministicAndPartitioned) {
  const auto verdict = [](int key, const std::vector<int>& taken) {
    History history("bags");
    std::int64_t time = 0;
    const auto add = [&](Operation op) {
      op.invoke = ++time;
      op.response = ++time;
      history.add(op);
    };
    for (const int item : {1, 2}) add({.op = "give", .args = {0, item}});
    add({.op = "lose", .args = {0}});
    for (const int item : taken) add({.op = "take", .args = {key}, .result = item});
    return check(history, Bags()).verdict;
  };
  EXPECT_EQ(verdict(0, {1}), Verdict::linearizable);
  EXPECT_EQ(verdict(0, {2}), Verdict::linearizable);
  EXPECT_EQ(verdict(0, {1, 2}), Verdict::violation);
  EXPECT_EQ(verdict(1, {1}), Verdict::violation);
}

TEST(Model, JudgesASubject) {
  const auto bags = [](int offset) {
    return modelled<Ints>("bags", Bags())
        .op(
            "give", [offset](Ints& q, int, int item) { q.push(item + offset); }, range(0, 0),
            range(1, 3))
        .op(
            "take", [](Ints& q, int) { return q.pop(); }, range(0, 0));
  };
  EXPECT_THAT(stress(bags(0), kBrief), IsLinearizable());
  EXPECT_THAT(stress(bags(10), kBrief).text, HasSubstr("no order explains take(0)"));
}

}  // namespace
}  // namespace linpoint
