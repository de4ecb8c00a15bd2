// Records every step of one run. Exploring runs without it, and a failure is run again with it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "harness/execution/access.hpp"
#include "harness/execution/heap.hpp"

namespace linpoint::detail {

struct Event {
  using Bytes = std::array<std::uint64_t, 2>;
  static constexpr int kNoOperation = -1;

  Access::Kind kind;
  int thread;
  int record;  // The operation's place in the journal.
  int holder;  // Of the lock that a blocked thread waits for, or -1.
  std::uint64_t number;
  std::uintptr_t address;
  std::size_t size;
  std::uint32_t block;
  Bytes before;
  Bytes after;
  std::array<const void*, 8> stack;  // Innermost first.

  bool has_value() const { return size != 0 && size <= sizeof before; }
  bool changes() const { return before != after; }
  bool writes() const { return changes() || kind == Access::write || kind == Access::store; }
  bool reads() const {
    return kind == Access::read || kind == Access::load || kind == Access::failed_cas;
  }
};

class Tracer {
 public:
  Tracer() { events_.reserve(kMostEvents); }

  const std::vector<Event>& events() const { return events_; }

  /// Says which operation a thread's events belong to from now on.
  void set_operation(int thread, int record) {
    threads_[static_cast<std::size_t>(thread)].record = record;
  }
  void enter(int thread, const void* caller) {
    threads_[static_cast<std::size_t>(thread)].callers.push_back(caller);
  }
  void leave(int thread) {
    auto& callers = threads_[static_cast<std::size_t>(thread)].callers;
    if (!callers.empty()) callers.pop_back();
  }

  /// Called just before the access happens.
  void record(int thread, const Access& access, std::uint64_t number, const Heap& heap);
  /// Reads what the latest access left in memory.
  void settle();
  void amend(Access::Kind kind) { events_.back().kind = kind; }
  /// The latest access is not going to happen.
  void forget_value() { events_.back().size = 0; }
  void note_holder(int holder) { events_.back().holder = holder; }

  /// A hash of the steps that leaves out code addresses, so that it survives a rebuild.
  std::uint64_t fingerprint(const Heap& heap) const;

 private:
  // A run that never ends keeps its start, and the last event is always the latest.
  static constexpr std::size_t kMostEvents = 20'000;

  struct Thread {
    int record = Event::kNoOperation;
    std::vector<const void*> callers;
  };

  std::vector<Event> events_;
  std::array<Thread, 64> threads_;
  bool unsettled_ = false;
};

}  // namespace linpoint::detail
