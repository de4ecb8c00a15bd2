#include <gmock/gmock.h>
#include <sys/wait.h>

#include <atomic>
#include <csignal>
#include <deque>
#include <mutex>
#include <optional>
#include <set>
#include <thread>

#include <linpoint/check.hpp>
#include <linpoint/run.hpp>

#include "checker/base/host.hpp"
#include "checker/tests/scratch.hpp"
#include "harness/scenario/scenario.hpp"

namespace linpoint {
namespace {

using detail::testing::Scratch;
using ::testing::HasSubstr;

/// A correct queue that calls `mishap` in its third enqueue.
template <void (*mishap)()>
class Queue {
 public:
  void push(int value) {
    const std::lock_guard lock(mutex_);
    if (++pushes_ == 3) mishap();
    items_.push_back(value);
  }
  std::optional<int> pop() {
    const std::lock_guard lock(mutex_);
    if (items_.empty()) return std::nullopt;
    const int value = items_.front();
    items_.pop_front();
    return value;
  }

 private:
  std::mutex mutex_;
  std::deque<int> items_;
  int pushes_ = 0;
};

template <void (*mishap)()>
auto queue_with() {
  return queue<Queue<mishap>>("test").enqueue(&Queue<mishap>::push).dequeue(&Queue<mishap>::pop);
}

void nothing() {}
void segfault() { std::raise(SIGSEGV); }
void throws() { throw std::logic_error("no room"); }
void exits() { _exit(0); }
void spins() {
  static volatile bool stop = false;  // Without volatile, a compiler may remove the loop.
  while (!stop) {
  }
}

constexpr double kLong = 600;

TEST(Stress, ACorrectSubjectPassesAtAnyThreadCount) {
  for (const int threads : {1, 2, 64}) {
    const Result result = stress(queue_with<nothing>(),
                                 {.seconds = kLong, .threads = threads, .seed = 1, .rounds = 50});
    EXPECT_TRUE(result) << result;
    EXPECT_GE(result.operations, 50U * static_cast<unsigned>(threads));
  }
}

void dawdles() { std::this_thread::sleep_for(std::chrono::milliseconds(500)); }

TEST(Stress, ARoundThatOutlastsTheRunIsCutShort) {
  const Result result =
      stress(queue_with<dawdles>(),
             {.seconds = 0.01, .threads = 1, .ops = 10'000, .seed = 1, .hang_seconds = kLong});
  EXPECT_TRUE(result) << result;
  EXPECT_LT(result.operations, 10'000U);
}

TEST(Stress, APassWithoutOverlapWarns) {
  EXPECT_THAT(stress(queue_with<nothing>(), {.threads = 1, .seed = 1, .rounds = 20}).text,
              HasSubstr("this pass means little"));
}

void expect_finding(const Subject& subject, const std::string& kind, const std::string& phrase) {
  const Scratch scratch;
  const Result result = stress(subject, {.seconds = kLong,
                                         .seed = 1,
                                         .save = scratch.path(),
                                         .hang_seconds = kind == "hang" ? 1 : kLong});
  ASSERT_EQ(result.verdict, Verdict::violation) << result;
  EXPECT_EQ(result.kind, kind);
  EXPECT_THAT(result.text, HasSubstr(phrase));
  const History saved = History::load(result.saved);
  EXPECT_GE(saved.size(), 3U);
  ASSERT_FALSE(result.witness.empty());
  EXPECT_FALSE(saved[result.witness[0]].response);
  EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1) << "a child was left behind";
}

TEST(Stress, ACrashIsAFinding) { expect_finding(queue_with<segfault>(), "crash", "SIGSEGV"); }
TEST(Stress, AnExceptionIsAFinding) {
  expect_finding(queue_with<throws>(), "crash", "std::logic_error: no room");
}
TEST(Stress, AnExitIsAFinding) {
  expect_finding(queue_with<exits>(), "crash", "exited with status 0");
}
TEST(Stress, AnEndlessLoopIsAFinding) {
  expect_finding(queue_with<spins>(), "hang", "never returned");
}

TEST(Stress, TheDrainShowsALostValueAndFailuresAreKeptApart) {
  using Q = Queue<nothing>;
  const Subject leaky =
      queue<Q>("leaky").enqueue([](Q& q, int v) { v == 2 ? void() : q.push(v); }).dequeue(&Q::pop);
  const Scratch scratch;
  const RunOptions options{.seconds = kLong, .seed = 1, .save = scratch.path()};
  const Result first = stress(leaky, options);
  EXPECT_EQ(first.kind, "lost");
  EXPECT_EQ(check(History::load(first.saved)).witness, first.witness);
  EXPECT_NE(stress(leaky, options).saved, first.saved);
}

/// Correct, but stamps without fences would see its release store as still to come.
TEST(Stress, AReleaseStoreIsNotTakenForAStaleRead) {
  if (detail::core_count() < 2) GTEST_SKIP() << "store buffering needs two cores";
  using Cell = std::atomic<int>;
  const Subject cell = atomic_register<Cell>("cell")
                           .write([](Cell& c, int v) { c.store(v, std::memory_order_release); })
                           .read([](Cell& c) { return c.load(std::memory_order_acquire); });
  const Result result = stress(
      cell, {.seconds = kLong, .threads = 2, .ops = 200, .seed = 1, .rounds = 3000, .save = ""});
  EXPECT_TRUE(result) << result;
}

TEST(Stress, AnIncompleteDefinitionIsAnError) {
  using Q = Queue<nothing>;
  EXPECT_THAT(stress(queue<Q>("none")).text, HasSubstr("no operation is mapped"));
  EXPECT_THAT(stress(queue<Q>("mixed").push(&Q::push)).text, HasSubstr("only enqueue"));
  EXPECT_EQ(stress(queue_with<nothing>(), {.threads = -1}).verdict, Verdict::error);
}

TEST(Scenario, KeepsToTheSubjectsConstraints) {
  using namespace detail;
  const Subject subject = queue_with<nothing>().producers(1).threads(2, 5);
  const Definition& definition = Definition::of(subject);
  EXPECT_EQ(definition.allowed_threads(1), 2);
  EXPECT_EQ(definition.allowed_threads(64), 5);
  Random random(1);
  Scenario scenario;
  for (int i = 0; i < 200; ++i) {
    generate(definition, {random.between(2, 5), 4}, random, scenario);
    std::set<std::int64_t> values;
    for (const Step& step : scenario.prefill) EXPECT_TRUE(values.insert(step.args[0]).second);
    for (const Steps& steps : scenario.threads) {
      for (const Step& step : steps) {
        const bool adds = definition.methods[step.method].role == Role::add;
        ASSERT_EQ(adds, &steps == scenario.threads.data());
        EXPECT_TRUE(!adds || values.insert(step.args[0]).second);
      }
    }
    EXPECT_NE(scenario.closer, 0);
    EXPECT_EQ(scenario.closing.size(), values.size() + 1);
  }
}

}  // namespace
}  // namespace linpoint
