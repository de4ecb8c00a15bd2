#pragma once

#include <cstddef>
#include <latch>
#include <thread>
#include <vector>

namespace impls::tests {

// Runs body(0) to body(count - 1) on threads that start together, and waits for them.
inline void run_threads(int count, const auto& body) {
  std::latch start(count);
  std::vector<std::thread> threads;
  threads.reserve(static_cast<std::size_t>(count));
  for (int id = 0; id < count; ++id) {
    threads.emplace_back([&, id] {
      start.arrive_and_wait();
      body(id);
    });
  }
  for (std::thread& thread : threads) thread.join();
}

}  // namespace impls::tests
