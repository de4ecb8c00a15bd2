// Failures to suppress, to get past, to debug and to read. The first argument chooses one.
#include <pthread.h>

#include <atomic>
#include <barrier>
#include <cassert>
#include <cstdio>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include "cycles.hpp"

#ifdef BUILT_IN_RULE
extern "C" const char* __tsan_default_suppressions() { return "race:^statistic$\n"; }
#endif

int statistic;

namespace {

std::atomic<int> tickets;
std::atomic<bool> has_started;

void take_ticket(int customer) {
  const int mine = tickets.load();
#ifdef PRINTS
  std::printf("customer %d has %d\n", customer, mine);
#endif
  tickets.store(mine + 1);  // stores
}

void loses() {
  std::thread first(take_ticket, 1);
  std::thread second(take_ticket, 2);
  first.join();
  second.join();
  assert(cycles() != 0);
  assert(tickets == 2);  // checks
}

void count_in(int amount) {
  statistic = amount;  // races
}

void races() {
  std::thread other(count_in, 1);
  count_in(2);
  other.join();
}

void has_three() {
  std::thread other([] {
    has_started = true;
    count_in(1);
  });
  const bool was_quick = has_started;
  count_in(2);
  other.join();
  assert(!was_quick);
  loses();
}

std::mutex accounts;
std::mutex ledger;

void audit() {
  pthread_setname_np(pthread_self(), "auditor");
  const std::lock_guard outer(ledger);
  const std::lock_guard inner(accounts);  // waits
}

void deadlocks() {
  std::thread other(audit);
  {
    const std::lock_guard outer(accounts);
    const std::lock_guard inner(ledger);  // waits
  }
  other.join();
}

struct Session {
  long id = 0;
  std::atomic<int> requests = 0;
};

void crashes() {
  Session session;
  std::atomic<Session*> current = &session;
  std::thread closer([&] { current = nullptr; });
  if (current != nullptr) current.load()->id = 7;  // crashes
  closer.join();
}

void frees() {
  auto* const session = new Session;  // lives
  std::thread server([session] {
    ++session->requests;  // lives
  });
  delete session;  // lives
  server.join();
}

void shares_a_pointer() {
#ifdef __cpp_lib_atomic_shared_ptr
  std::atomic<std::shared_ptr<int>> shared = std::make_shared<int>(1);
  std::thread writer([&] { shared = std::make_shared<int>(2); });
  assert(*shared.load() > 0);
  writer.join();
#endif
}

void publishes_a_barrier() {
  std::atomic<std::barrier<>*> published = nullptr;
  std::thread guest([&] {
    if (auto* const meeting = published.load(std::memory_order_relaxed)) (void)meeting->arrive();
  });
  published.store(new std::barrier<>(2), std::memory_order_relaxed);
  guest.join();
  delete published;
}

}  // namespace

int main(int, char** argv) {
  const std::map<std::string, void (*)()> troubles = {{"loses", loses},
                                                      {"races", races},
                                                      {"has-three", has_three},
                                                      {"deadlocks", deadlocks},
                                                      {"crashes", crashes},
                                                      {"frees", frees},
                                                      {"shares-a-pointer", shares_a_pointer},
                                                      {"publishes-a-barrier", publishes_a_barrier}};
  troubles.at(argv[1])();
}
