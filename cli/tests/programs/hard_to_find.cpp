// Bugs that few schedules show. The argument chooses one, and a second argument mends it.
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cassert>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace {

bool mended = false;

/// The reader must come when some writer has done its first half, and none its second.
void like_threads() {
  std::mutex mutex;
  int first = 0;
  int second = 0;
  const auto locked = [&](auto work) {
    const std::lock_guard guard(mutex);
    return work();
  };
  std::vector<std::jthread> threads;
  threads.reserve(81);
  for (int i = 0; i < 80; ++i) {
    threads.emplace_back([&] {
      locked([&] { (mended ? second : first) = 1; });
      locked([&] { (mended ? first : second) = 1; });
    });
  }
  threads.emplace_back([&] {
    if (locked([&] { return first; }) == 1) assert(locked([&] { return second; }) == 1);
  });
}

/// One thread must be held until another's spin has run out, and that one then between two loads.
void past_a_spin() {
  std::atomic<bool> busy = false;
  std::atomic<int> backup = 0;
  const std::jthread writer([&] {
    busy = true;
    busy = false;
  });
  const std::jthread reader([&] {
    for (int spins = 0; spins < 3000; ++spins) {
      if (!busy) return;
    }
    const int before = backup;
    const int after = mended ? before : backup.load();
    assert(before == after || !busy);
  });
  const std::jthread other([&] { backup = 1; });
}

/// Near the end of a long run, one thread must be held while the other does hundreds of rounds.
/// Each run that gets to its end leaves "(|)" in a file.
void late_window() {
  constexpr int kRounds = 80'000;
  std::atomic<int> epoch = 0;
  std::atomic<int> work = 0;
  const int notes = open("notes", O_WRONLY | O_CREAT | O_APPEND, 0600);
  assert(write(notes, "(", 1) == 1);
  const auto run = [&](bool leads) {
    for (int i = 0; i < kRounds; ++i) {
      ++work;
      if (leads && i % 50 == 0) ++epoch;
      if (!leads && i > kRounds - 5000 && i % 1000 == 0) {
        const int seen = epoch;
        const int later = epoch;
        assert(later - seen <= 12 || mended);
      }
      if (leads && i == kRounds / 2) assert(write(notes, "|", 1) == 1);
    }
  };
  {
    const std::jthread leader(run, true);
    const std::jthread follower(run, false);
  }
  assert(write(notes, ")", 1) == 1);
}

/// Correct. Its threads often wait in the middle of a read or a write, which no foray may finish.
void long_with_a_pipe() {
  constexpr int kMessages = 100;
  std::array<int, 2> ends{};
  assert(pipe(ends.data()) == 0);
  const int notes = open("notes", O_WRONLY | O_CREAT | O_APPEND, 0600);
  std::atomic<int> work = 0;
  const auto busy = [&] {
    for (int i = 0; i < 700; ++i) ++work;
  };
  const std::jthread reader([&] {
    for (int i = 0, got = 0; i < kMessages; ++i) {
      if (read(ends[0], &got, sizeof got) <= 0 || got != i) assert(write(notes, "!", 1) == 1);
      busy();
    }
  });
  for (int i = 0; i < kMessages; ++i) {
    assert(write(ends[1], &i, sizeof i) > 0);
    busy();
  }
}

}  // namespace

int main(int count, char** arguments) {
  const std::map<std::string, void (*)()> bugs{{"like-threads", like_threads},
                                               {"past-a-spin", past_a_spin},
                                               {"late-window", late_window},
                                               {"pipe", long_with_a_pipe}};
  mended = count > 2;
  bugs.at(arguments[1])();
}
