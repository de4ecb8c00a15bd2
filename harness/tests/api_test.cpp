// The public interface, as users write it.
#include <gmock/gmock.h>
#include <gtest/gtest-spi.h>

#include <atomic>
#include <deque>
#include <map>
#include <mutex>
#include <queue>
#include <set>
#include <thread>

#include <linpoint/gtest.hpp>
#include <linpoint/recorder.hpp>
#include <linpoint/specification.hpp>

#include "checker/tests/scratch.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint {
namespace {

using ::testing::HasSubstr;

const RunOptions kBrief{
    .seconds = 600, .threads = 3, .ops = 4, .seed = 1, .rounds = 200, .save = ""};

template <class T>
class Locked {
 public:
  explicit Locked(std::size_t room = SIZE_MAX) : room_(room) {}
  void push(const T& value) { try_push(value); }
  void push(T&& value) { try_push(std::move(value)); }
  bool try_push(T value) noexcept {
    const std::lock_guard lock(mutex_);
    if (items_.size() == room_) return false;
    items_.push_back(std::move(value));
    return true;
  }
  bool try_pop(T& out) {
    const std::lock_guard lock(mutex_);
    if (items_.empty()) return false;
    out = std::move(items_.front());
    items_.pop_front();
    return true;
  }
  std::optional<T> pop() {
    T item{};
    return try_pop(item) ? std::optional(std::move(item)) : std::nullopt;
  }

 private:
  std::mutex mutex_;
  std::deque<T> items_;
  std::size_t room_;
};

template <class T>
void expect_element_type_works() {
  using Q = Locked<T>;
  EXPECT_THAT(stress(queue<Q>("a").enqueue(&Q::try_push).dequeue(&Q::try_pop), kBrief),
              IsLinearizable());
  EXPECT_EQ(stress(stack<Q>("b").push(&Q::try_push).pop(&Q::pop), kBrief).kind, "reordered");
}

TEST(Api, TakesCommonElementTypes) {
  expect_element_type_works<unsigned char>();
  expect_element_type_works<double>();
  expect_element_type_works<std::string>();
  expect_element_type_works<void*>();
  expect_element_type_works<std::unique_ptr<long>>();
}

using Ints = Locked<int>;

TEST(Api, TakesOverloadsCapacitiesAndFactories) {
  EXPECT_THAT(stress(queue<Ints>("a").enqueue(&Ints::push).dequeue(&Ints::pop), kBrief),
              IsLinearizable());
  const auto bounded = [] {
    return queue<Ints>("b")
        .factory([] { return std::make_unique<Ints>(2); })
        .enqueue(&Ints::try_push)
        .dequeue(&Ints::pop);
  };
  EXPECT_THAT(stress(bounded().capacity(2), kBrief), IsLinearizable());
  EXPECT_EQ(stress(bounded().capacity(3), kBrief).kind, "false-full");
  EXPECT_THAT(stress(bounded(), kBrief).text, HasSubstr("declare its capacity"));
  EXPECT_THAT(stress(bounded().spurious(), kBrief), IsLinearizable());
}

TEST(Api, TakesAPushThatCannotRefuseWithACapacity) {
  EXPECT_THAT(stress(queue<Ints>("a").capacity(4).enqueue(&Ints::push).dequeue(&Ints::pop), kBrief),
              IsLinearizable());
}

TEST(Api, TellsAPointerElementFromAPointerToOne) {
  using Q = Locked<int*>;
  const auto pop = [](Q& q) { return q.pop().value_or(nullptr); };
  EXPECT_THAT(stress(queue<Q, int>("a").enqueue(&Q::try_push).dequeue(pop), kBrief),
              IsLinearizable());
  static std::array<int, 1000> cells;
  const auto push = [](Q& q, int v) { q.push(&(cells.at(static_cast<std::size_t>(v)) = v)); };
  EXPECT_THAT(stress(queue<Q>("b").enqueue(push).dequeue(pop), kBrief), IsLinearizable());
}

TEST(Api, AHandleStaysOnItsThread) {
  struct Token {
    Ints& queue;
    std::thread::id owner;
    void push(int value) const {
      owner == std::this_thread::get_id() ? queue.push(value) : std::abort();
    }
  };
  const Subject subject = queue<Ints>("a")
                              .per_thread([](Ints& q) {
                                return Token{q, std::this_thread::get_id()};
                              })
                              .enqueue(&Token::push)
                              .dequeue([](Ints& q, Token&, int& out) { return q.try_pop(out); });
  EXPECT_THAT(stress(subject, kBrief), IsLinearizable());
}

TEST(Api, SpuriousExcusesEmptyResultsButNoLoss) {
  const auto moody = [](Ints& q) {
    thread_local int calls = 0;
    return ++calls % 3 == 0 ? std::nullopt : q.pop();
  };
  const Result strict = stress(queue<Ints>("a").enqueue(&Ints::push).dequeue(moody), kBrief);
  EXPECT_THAT(strict.text, HasSubstr("spurious=true"));
  EXPECT_THAT(stress(queue<Ints>("b").enqueue(&Ints::push).dequeue(moody).spurious(), kBrief),
              IsLinearizable());
  const auto drop = [](Ints&, int) {};
  EXPECT_EQ(
      stress(queue<Ints>("c").enqueue(drop).dequeue(moody).spurious().per_producer_order(), kBrief)
          .kind,
      "lost");
}

TEST(Api, TakesStandardSetsAndHeaps) {
  RunOptions alone = kBrief;
  alone.threads = 1;
  using Set = std::set<int>;
  EXPECT_THAT(
      stress(
          set<Set>("a").add([](Set& s, int k) { return s.insert(k); }).remove([](auto& s, int k) {
            return s.erase(k);
          }),
          alone),
      IsLinearizable());
  using Heap = std::priority_queue<int>;
  const auto heap = [] {
    return priority_queue<Heap>("b").insert(&Heap::push).poll([](Heap& h) -> std::optional<int> {
      if (h.empty()) return std::nullopt;
      const int top = h.top();
      return h.pop(), top;
    });
  };
  EXPECT_THAT(stress(heap(), alone), IsLinearizable());
  EXPECT_EQ(stress(heap().smallest_first(), alone).kind, "reordered");
}

TEST(Api, TakesMapsAndMutexes) {
  RunOptions alone = kBrief;
  alone.threads = 1;
  using Map = std::map<int, int>;
  const auto map = [](auto put) {
    return kv<Map>("a").put(put).erase([](Map& m, int k) { m.erase(k); }).get([](Map& m, int k) {
      return m.contains(k) ? &m[k] : nullptr;
    });
  };
  EXPECT_THAT(stress(map([](Map& m, int k, int v) { m[k] = v; }), alone), IsLinearizable());
  EXPECT_EQ(stress(map([](Map& m, int k, int v) { m.emplace(k, v); }), alone).kind, "stale-read");
  EXPECT_THAT(stress(mutex<std::mutex>("b").acquire(&std::mutex::lock).release(&std::mutex::unlock),
                     kBrief),
              IsLinearizable());
}

struct Forwarding : Ints {
  template <class U>
  void push(U&& value) {
    try_push(std::forward<U>(value));
  }
};

TEST(Api, TakesAForwardingPushAndALookupThatFillsIn) {
  EXPECT_THAT(
      stress(queue<Forwarding>("a").enqueue(&Forwarding::push).dequeue(&Forwarding::pop), kBrief),
      IsLinearizable());
  RunOptions alone = kBrief;
  alone.threads = 1;
  using Map = std::map<int, long>;
  const auto map = [](int offset) {
    return kv<Map>("b")
        .put([](Map& m, int k, int v) { m[k] = v; })
        .get([offset](Map& m, int k, long& out) {
          return m.contains(k) && (out = m[k] + offset, true);
        });
  };
  EXPECT_THAT(stress(map(0), alone), IsLinearizable());
  EXPECT_EQ(stress(map(100), alone).kind, "phantom");
}

TEST(Api, KeysBoundsAndWidensTheRange) {
  const RunOptions alone{.seconds = 600, .threads = 1, .seed = 1, .rounds = 50'000, .save = ""};
  using Set = std::set<int>;
  const auto holding = [](int most) {
    return set<Set>("a").add([most](Set& s, int k) { return k <= most && s.insert(k).second; });
  };
  EXPECT_THAT(stress(holding(3).keys(3), alone), IsLinearizable());
  EXPECT_THAT(stress(holding(12), alone), IsLinearizable());
  EXPECT_EQ(stress(holding(100).keys(200), alone).verdict, Verdict::violation);
  EXPECT_EQ(stress(holding(1).keys(0), alone).verdict, Verdict::error);
}

TEST(Api, KeysAndValuesFitTheirTypes) {
  const RunOptions alone{
      .seconds = 600, .threads = 1, .ops = 2000, .seed = 1, .rounds = 20, .save = ""};
  using Set = std::set<unsigned char>;
  EXPECT_THAT(
      stress(set<Set>("a").keys(1000).add([](Set& s, unsigned char k) { return s.insert(k); }),
             alone),
      IsLinearizable());
  enum class Small : std::uint8_t {};
  using Cell = std::atomic<Small>;
  RunOptions wide = kBrief;
  wide.threads = 9;
  EXPECT_THAT(
      stress(atomic_register<Cell>("b").swap([](Cell& c, Small v) { return c.exchange(v); }), wide),
      IsLinearizable());
}

TEST(Api, ACrashOnAPointerElementGetsAHint) {
  using Q = Locked<int*>;
  const Result result = stress(queue<Q>("a").enqueue([](Q&, int* item) { *item = 1; }), kBrief);
  EXPECT_EQ(result.kind, "crash");
  EXPECT_THAT(result.text, HasSubstr("raw pointers"));
}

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

const detail::Definition& definition(const Subject& subject) {
  return detail::Definition::of(subject);
}

TEST(Builder, IsChangedByCallsAndByChainsOfCalls) {
  auto builder = queue<Ints>("steps");
  builder.enqueue(&Ints::try_push);
  builder.threads(1, 3).per_thread([](Ints&) { return 0; }).dequeue([](Ints& q, int&) {
    return q.pop();
  });
  builder = builder.producers(2);
  EXPECT_EQ(definition(builder).methods.size(), 2U);
  EXPECT_EQ(definition(builder).most_producers, 2);
  EXPECT_THAT(stress(builder, kBrief), IsLinearizable());
}

TEST(Builder, OutlivesTheTemporaryThatBeganItsChain) {
  const auto& builder = queue<Ints>("reference").enqueue(&Ints::try_push).dequeue(&Ints::pop);
  EXPECT_THAT(stress(builder, kBrief), IsLinearizable());
}

TEST(Builder, RegistersOnceUntilItChanges) {
  auto builder = queue<Ints>("once").enqueue(&Ints::try_push).dequeue(&Ints::pop);
  auto copy = builder;
  const std::size_t before = detail::registered_subjects().size();
  const Subject first = builder;
  EXPECT_EQ(&definition(builder), &definition(first));
  EXPECT_EQ(&definition(copy), &definition(first));
  EXPECT_EQ(detail::registered_subjects().size(), before + 1);
  EXPECT_NE(&definition(copy.lock_free()), &definition(first));
}

TEST(Builder, LeavesItsCopiesAndSubjectsAlone) {
  auto builder = queue<Ints>("copies").enqueue(&Ints::try_push).dequeue(&Ints::pop);
  const Subject strict = builder;
  const auto copy = builder;
  auto assigned = queue<Ints>("other");
  assigned = builder;
  const auto small = builder.capacity(1);
  const Subject relaxed = builder.capacity(2).spurious();
  EXPECT_TRUE(definition(strict).params.is_null());
  EXPECT_TRUE(definition(copy).params.is_null());
  EXPECT_TRUE(definition(assigned).params.is_null());
  EXPECT_EQ(definition(small).params["capacity"], 1);
  EXPECT_EQ(definition(relaxed).params["spurious"], true);
  EXPECT_EQ(definition(relaxed).methods.back().name, "drain");
  EXPECT_EQ(definition(builder.lock_free()).methods.size(), 3U);
}

struct Echo {
  std::int64_t same(std::int64_t number) const { return number; }
  std::int64_t other(std::int64_t number) const { return ~number; }
};

TEST(Builder, GivesEachCopyItsOwnSpecification) {
  auto right = specified<Echo, Echo>("echo");
  auto wrong = right;
  right.op("echo", &Echo::same, &Echo::same, range(0, 9));
  wrong.op("echo", &Echo::same, &Echo::other, range(0, 9));
  EXPECT_THAT(stress(right, kBrief), IsLinearizable());
  EXPECT_EQ(stress(wrong, kBrief).verdict, Verdict::violation);
}

TEST(Range, MayHoldEveryNumber) {
  const auto echo = [](auto call) {
    return specified<Echo, Echo>("wide").op("echo", call, &Echo::same, range(INT64_MIN, INT64_MAX));
  };
  EXPECT_THAT(stress(echo(&Echo::same), kBrief), IsLinearizable());
  const auto only_negative = [](Echo&, std::int64_t n) { return std::min<std::int64_t>(n, 0); };
  EXPECT_EQ(stress(echo(only_negative), kBrief).verdict, Verdict::violation);
}

TEST(Recorder, TimesTheUsersOwnThreads) {
  Locked<std::string> queue;
  Recorder recorder("queue");
  std::vector<std::thread> threads(3);
  for (std::size_t t = 0; t < threads.size(); ++t) {
    threads[t] = std::thread([&, t] {
      ThreadLog& log = recorder.thread();
      for (std::size_t i = 0; i < 500; ++i) {
        const std::string value = "é" + std::to_string(t * 1000 + i);
        log.record("enqueue", {value}, [&] { queue.push(value); });
        EXPECT_TRUE(log.record("dequeue", {}, [&] { return queue.pop(); }));
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  EXPECT_THROW(recorder.thread().record("dequeue", {}, []() -> int { throw Error("timeout"); }),
               Error);
  const detail::testing::Scratch scratch;
  recorder.history().save(scratch / "h.json");
  const History history = History::load(scratch / "h.json");
  ASSERT_EQ(history.size(), 3001U);
  EXPECT_FALSE(history[3000].response);
  EXPECT_THAT(check(history), IsLinearizable());
}

TEST(Matcher, PrintsTheExplanation) {
  History history("queue");
  history.add({.op = "dequeue", .result = 1, .invoke = 0, .response = 1});
  EXPECT_NONFATAL_FAILURE(EXPECT_THAT(check(history), IsLinearizable()), "had not gone in");
  EXPECT_NONFATAL_FAILURE(EXPECT_TRUE(passed(check(history))), "had not gone in");
}

}  // namespace
}  // namespace linpoint
