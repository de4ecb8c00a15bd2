// Long-lived threads that run one task together. Thread 0 is the caller.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <deque>
#include <functional>
#include <thread>

namespace linpoint::detail {

class Crew {
 public:
  Crew() = default;
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew();

  /// Calls `task(thread)` on `threads` threads, and returns when all have. An exception ends the
  /// child process, since the other threads would wait for ever.
  void run(int threads, const std::function<void(int)>& task);

  /// Returns, within a task, when all its threads have called this. It spins, for a tight start.
  void meet();

 private:
  struct Member {
    std::atomic<std::uint32_t> calls = 0;
    std::thread thread;
  };

  void serve(Member& member, int thread);
  void take_part(int thread);
  void arrive_and_wait(std::uint32_t meeting);

  std::deque<Member> members_;
  const std::function<void(int)>* task_ = nullptr;  // Null to dismiss.
  int threads_ = 0;
  int spins_ = 0;
  int first_core_ = 0;
  std::atomic<int> busy_ = 0;
  alignas(64) std::atomic<int> arrived_ = 0;
  std::atomic<std::uint32_t> meetings_ = 0;
  /// The addresses by which ThreadSanitizer knows even and odd meetings. With only one, a thread
  /// that is slow to leave a meeting would acquire what a quick one has released at the next, and
  /// the races between their operations would be hidden.
  std::array<std::uint64_t, 2> meeting_places_{};
};

}  // namespace linpoint::detail
