// A framework's check inside `linpoint::program`, in a file that is built with pkg-config's flags.
#include <gtest/gtest.h>

#include <atomic>
#include <cstdio>
#include <thread>

#include <linpoint/linpoint.hpp>

namespace {

template <bool atomically>
void count_twice() {
  static std::atomic<int> count{0};
  const auto add = [] {
    const int seen = count;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));  // So that stress needs no luck.
    atomically ? void(++count) : void(count = seen + 1);
  };
  const int before = count;
  std::thread other(add);
  add();
  other.join();
  std::printf("it rose by %d\n", count - before);
  EXPECT_EQ(count - before, 2);  // fails
}

const linpoint::Subject kSubjects[] = {
    linpoint::program("ok/check", count_twice<true>),
    linpoint::program("declared/sc", count_twice<true>).memory("sc"),
    linpoint::program("bug/check", count_twice<false>),
    linpoint::program("exit/zero", [] { std::jthread([] { std::exit(0); }).join(); }),
    linpoint::program("exit/three", [] { std::jthread([] { std::exit(3); }).join(); }),
};

}  // namespace
