// Bugs that few schedules show. The argument chooses one, and a second argument mends it.
#include <fcntl.h>
#include <unistd.h>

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
  constexpr int kRounds = 40'000;
  std::atomic<int> epoch = 0;
  std::atomic<int> work = 0;
  const int notes = open("notes", O_WRONLY | O_CREAT | O_APPEND, 0600);
  assert(write(notes, "(", 1) == 1);
  const auto run = [&](bool leads) {
    for (int i = 0; i < kRounds; ++i) {
      const int seen = epoch;
      ++work;
      if (leads && i % 50 == 0) ++epoch;
      const bool checks = !mended && !leads && i > kRounds - 5000 && i % 41 == 0;
      assert(epoch - seen <= 12 || !checks);
      if (leads && i == kRounds / 2) assert(write(notes, "|", 1) == 1);
    }
  };
  {
    const std::jthread leader(run, true);
    const std::jthread follower(run, false);
  }
  assert(write(notes, ")", 1) == 1);
}

}  // namespace

int main(int count, char** arguments) {
  const std::map<std::string, void (*)()> bugs{
      {"like-threads", like_threads}, {"past-a-spin", past_a_spin}, {"late-window", late_window}};
  mended = count > 2;
  bugs.at(arguments[1])();
}
