// The public interface, as users write it.
#include <gmock/gmock.h>
#include <gtest/gtest-spi.h>

#include <atomic>
#include <map>
#include <mutex>
#include <queue>
#include <set>
#include <thread>

#include <linpoint/gtest.hpp>
#include <linpoint/recorder.hpp>
#include <linpoint/specification.hpp>

#include "checker/tests/scratch.hpp"
#include "harness/tests/locked_queue.hpp"

namespace linpoint {
namespace {

using ::testing::HasSubstr;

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
  // This thread makes the closing calls. If those missed a value too, it would count as lost.
  const auto moody_elsewhere = [moody, own = std::this_thread::get_id()](Ints& q) {
    return std::this_thread::get_id() == own ? q.pop() : moody(q);
  };
  const Result strict =
      stress(queue<Ints>("a").enqueue(&Ints::push).dequeue(moody_elsewhere), kBrief);
  EXPECT_THAT(strict.text,
              ::testing::AnyOf(HasSubstr("spurious_empty=true"), HasSubstr("approximate=true")));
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
      h.pop();
      return top;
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
          if (!m.contains(k)) return false;
          out = m[k] + offset;
          return true;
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
