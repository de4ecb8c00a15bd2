// Counters whose loops a proof must tell apart. Each "bug" needs a round that looks idle, and is
// not.
#include <atomic>
#include <cerrno>
#include <cstdlib>

#include "impls/benchmarks/unreclaimed.hpp"

namespace linpoint::testing {
namespace {

/// `Wait` takes the lock, or gives up and lets its caller in all the same.
template <class Wait>
class Locked {
 public:
  int add(int addend) {
    Wait()(held_);
    const int old = sum_.load();
    sum_.store(old + addend);
    held_.store(false);
    return old;
  }

 private:
  std::atomic<bool> held_ = false;
  std::atomic<int> sum_ = 0;
};

struct ByExchange {
  void operator()(std::atomic<bool>& held) const {
    while (held.exchange(true)) {
    }
  }
};

struct ByLoadAndCas {
  void operator()(std::atomic<bool>& held) const {
    for (;;) {
      bool free = false;
      if (!held.load() && held.compare_exchange_strong(free, true)) return;
    }
  }
};

struct CountsForEver {
  void operator()(std::atomic<bool>& held) const {
    for (volatile unsigned tries = 0; held.exchange(true);) tries = tries + 1;
  }
};

struct GivesUp {
  void operator()(std::atomic<bool>& held) const {
    for (int tries = 0; tries < 64 && held.exchange(true); ++tries) {
    }
  }
};

struct GivesUpByAThreadLocal {
  void operator()(std::atomic<bool>& held) const {
    thread_local volatile int tries = 0;
    for (tries = 0; held.exchange(true) && tries < 5;) tries = tries + 1;
  }
};

/// It goes wrong only after a CAS has failed.
class Remembers {
 public:
  int add(int addend) {
    for (bool has_failed = false;; has_failed = true) {
      int old = sum_.load();
      if (sum_.compare_exchange_strong(old, old + addend)) return has_failed ? -1 : old;
    }
  }

 private:
  std::atomic<int> sum_ = 0;
};

/// Its round leaves a mark in a block of its own, which the last round does not remove.
class Marks {
 public:
  int add(int addend) {
    auto* const mark = new std::atomic<int>(0);
    for (;;) {
      int old = sum_.load();
      const int result = old;
      if (sum_.compare_exchange_strong(old, old + addend)) return result + mark->load();
      mark->store(100);
    }
  }

 private:
  std::atomic<int> sum_ = 0;
};

/// What a round leaves behind is read only by a handler.
class Catches {
 public:
  int add(int addend) {
    int lost = 0;
    try {
      for (;;) lost = try_to_add(addend);
    } catch (int old) {
      return old + lost;
    }
  }

 private:
  [[gnu::noinline]] int try_to_add(int addend) {
    int old = sum_.load();
    if (sum_.compare_exchange_strong(old, old + addend)) throw old;
    return old;
  }

  std::atomic<int> sum_ = 0;
};

/// Or only through `errno`.
class SetsErrno {
 public:
  int add(int addend) {
    for (errno = 0;; static_cast<void>(std::strtol("99999999999999999999", nullptr, 10))) {
      int old = sum_.load();
      if (sum_.compare_exchange_strong(old, old + addend)) return old + errno;
    }
  }

 private:
  std::atomic<int> sum_ = 0;
};

template <class Counter>
Subject counting(const char* name) {
  return atomic_register<Counter, int>(name).fetch_add(&Counter::add);
}

const Subject kLoopSubjects[] = {
    counting<Locked<ByExchange>>("loop/exchange"),
    counting<Locked<ByLoadAndCas>>("loop/load-and-cas"),
    counting<Locked<CountsForEver>>("loop/counts"),
    counting<Locked<GivesUp>>("loop/bug-gives-up"),
    counting<Locked<GivesUpByAThreadLocal>>("loop/bug-thread-local"),
    counting<Remembers>("loop/bug-remembers"),
    counting<Marks>("loop/bug-marks"),
    counting<Catches>("loop/bug-catches"),
    counting<SetsErrno>("loop/bug-errno"),
    impls::unreclaimed_queue("loop/queue"),
    impls::unreclaimed_stack("loop/stack"),
};

}  // namespace
}  // namespace linpoint::testing
