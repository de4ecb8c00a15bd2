// A file that holds all of doctest, and checks inside a program.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <atomic>
#include <thread>

#include <linpoint/linpoint.hpp>

namespace {

template <bool atomically>
void count_twice() {
  std::atomic<int> count{0};
  const auto add = [&] { atomically ? void(++count) : void(count = count + 1); };
  std::thread other(add);
  add();
  other.join();
  CHECK(count.load() == 2);
}

const linpoint::Subject right = linpoint::program("right", count_twice<true>);
const linpoint::Subject wrong = linpoint::program("wrong", count_twice<false>);

}  // namespace

TEST_CASE("a check decides the verdict") {
  CHECK(linpoint::explore(right, {.seconds = 600, .rounds = 500}));
  CHECK(linpoint::explore(wrong, {.seconds = 600, .save = ""}).kind == "assertion");
}
