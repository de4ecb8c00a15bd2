// Small weak-memory programs, correct and buggy, with library calls at random places. The calls
// share nothing between threads, so no verdict may change.
#pragma once

#undef NDEBUG
#include <array>
#include <atomic>
#include <cassert>
#include <cstdio>
#include <cstring>
#include <deque>
#include <list>
#include <map>
#include <memory>
#include <random>
#include <set>
#include <sstream>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

namespace noise {

using enum std::memory_order;

/// Each takes a number that the compiler cannot know, and returns one that it must compute.
inline constexpr std::array<std::size_t (*)(int), 14> kCalls = {
    [](int n) { return std::string("a literal that is too long to be kept inline").find(char(n)); },
    [](int n) { return (std::string("short") + std::to_string(n)).size(); },
    [](int n) { return std::hash<std::string>()(std::string(40, char(n))); },
    [](int n) {
      return std::size_t(std::vector{1, 2, 3}.at(std::size_t(n % 3)));
    },
    [](int n) {
      const auto block = std::make_unique<std::array<int, 200>>();
      block->fill(n);
      return std::size_t(block->at(std::size_t(n)));
    },
    [](int n) {
      return std::map<int, int>{{n, 1}, {2, 2}, {3, 3}}.size();
    },
    [](int n) {
      return std::set<std::string>{"one", "two", std::to_string(n)}.size();
    },
    [](int n) {
      return std::unordered_map<int, int>{{n, 1}, {200, 2}}.size();
    },
    [](int n) {
      return std::list<int>{n, 2}.size() + std::deque<int>{n}.size();
    },
    [](int n) { return (std::ostringstream() << "number " << n << ' ' << 0.5).str().size(); },
    [](int n) {
      std::istringstream("12 34") >> n;
      return std::size_t(n);
    },
    [](int n) {
      std::array<char, 32> text{};
      std::snprintf(text.data(), text.size(), "%d and %s", n, "more");
      return std::strlen(text.data());
    },
    [](int n) { return std::size_t(std::make_shared<int>(n).use_count()); },
    [](int n) {
      try {
        throw std::runtime_error(std::to_string(n));
      } catch (const std::exception& error) {
        return std::strlen(error.what());
      }
    },
};

class Noise {
 public:
  explicit Noise(unsigned seed) {
    std::mt19937 random(seed);
    for (std::size_t& call : calls_) call = random() % (2 * kCalls.size());
  }

  /// Makes the call that the seed has chosen for this place, if any.
  void operator()(std::size_t place) const {
    const std::size_t call = calls_.at(place);
    if (call < kCalls.size()) assert(kCalls.at(call)(static_cast<int>(place) + 97) != 0);
  }

 private:
  std::array<std::size_t, 6> calls_{};
};

template <std::memory_order stores, std::memory_order loads>
void pass_message(const Noise& noise) {
  int message = 0;
  std::atomic<bool> ready{false};
  std::thread sender([&] {  // libc++ 14 has no std::jthread.
    noise(0);
    message = 42;
    noise(1);
    ready.store(true, stores);
    noise(2);
  });
  noise(3);
  if (ready.load(loads)) {
    noise(4);
    assert(message == 42);
  }
  sender.join();
}

template <std::memory_order fences>
void buffer_stores(const Noise& noise) {
  std::array<std::atomic<int>, 2> flags{};
  std::array<int, 2> seen{};
  const auto side = [&](std::size_t own) {
    noise(3 * own);
    flags.at(own).store(1, relaxed);
    noise(3 * own + 1);
    std::atomic_thread_fence(fences);
    noise(3 * own + 2);
    seen.at(own) = flags.at(1 - own).load(relaxed);
  };
  std::thread other(side, 1);
  side(0);
  other.join();
  assert(seen[0] + seen[1] != 0);
}

struct Program {
  std::string_view name;
  void (*run)(const Noise&);
};

inline constexpr std::array<Program, 5> kPrograms = {{
    {"ok/message", pass_message<release, acquire>},
    {"bug/message-without-release", pass_message<relaxed, acquire>},
    {"bug/message-without-acquire", pass_message<release, relaxed>},
    {"ok/buffering", buffer_stores<seq_cst>},
    {"bug/buffering", buffer_stores<acq_rel>},
}};

}  // namespace noise
