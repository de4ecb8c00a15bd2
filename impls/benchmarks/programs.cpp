// Whole programs for scripts/benchmark, which compiles this file itself.
//
//   programs forks COUNT                runs two threads that each add once, in each of COUNT forks
//   programs threads COUNT MEGABYTES    fills so much memory, and then COUNT threads each lock once
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <mutex>
#include <random>
#include <string>
#include <thread>
#include <vector>

namespace {

int add_in_forks(std::size_t count) {
  for (; count != 0; --count) {
    if (fork() == 0) {
      std::atomic<int> sum{0};
      std::thread first([&] { ++sum; });
      std::thread second([&] { ++sum; });
      first.join();
      second.join();
      std::exit(sum - 2);
    }
    if (int status = 0; wait(&status) < 0 || status != 0) return 2;
  }
  return 0;
}

int lock_in_threads(std::size_t count, std::size_t megabytes) {
  std::vector<std::uint64_t> table((megabytes << 20) / sizeof(std::uint64_t) + count);
  std::mt19937_64 random(1);
  for (std::uint64_t& entry : table) entry = random() | 1;
  std::mutex mutex;
  std::size_t odd = 0;
  std::vector<std::thread> threads(count);
  for (std::size_t i = 0; i < count; ++i) {
    threads[i] = std::thread([&, i] {
      const std::lock_guard hold(mutex);
      odd += table[i] % 2;
    });
  }
  for (std::thread& thread : threads) thread.join();
  return odd == count ? 0 : 2;
}

}  // namespace

int main(int /*count*/, char** words) {
  const std::size_t count = std::stoul(words[2]);
  return std::string(words[1]) == "forks" ? add_in_forks(count)
                                          : lock_in_threads(count, std::stoul(words[3]));
}
