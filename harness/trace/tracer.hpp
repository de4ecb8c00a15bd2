// Records every access of one run. That is slow, so the search runs without it, and a failure is
// then repeated with it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "harness/execution/heap.hpp"
#include "harness/execution/observer.hpp"
#include "harness/execution/origins.hpp"
#include "harness/execution/thread_set.hpp"
#include "harness/trace/whereabouts.hpp"

namespace linpoint::detail {

struct Event {
  using Bytes = std::array<std::uint64_t, 2>;
  static constexpr int kNoOperation = Observer::kNoCall;

  Access::Kind kind;
  int thread;
  int record;        // The operation's place in the journal.
  int other_thread;  // This, `step` and `number` are those of its `ObservedAccess`.
  std::uint32_t step;
  std::uint64_t number;
  std::uintptr_t address;
  std::size_t size;
  std::uint32_t block;
  Bytes before = {};
  Bytes after = {};
  CallStack stack = {};
  Whereabouts whereabouts = {};
  Order order = Order::relaxed;
  bool solo = false;
  std::optional<Anomaly> anomaly = {};  // Then `after` is what it returned or stored.

  bool has_value() const { return size != 0 && size <= sizeof before; }
  bool changes() const { return before != after; }
  bool is_plain() const { return kind == Access::read || kind == Access::write; }
  /// Whether it writes without looking at what is there.
  bool overwrites() const { return kind == Access::write || kind == Access::store; }
  bool writes() const { return changes() || overwrites(); }
  bool is_failed_cas() const { return kind == Access::failed_cas || kind == Access::spurious_cas; }
  bool reads() const { return kind == Access::read || kind == Access::load || is_failed_cas(); }
  bool overlaps(const Event& other) const {
    return address < other.address + other.size && other.address < address + size;
  }
};

/// The index of a thread's load, store or the like; the size of `events` if it is not among them.
std::size_t find_access(const std::vector<Event>& events, int thread, std::uint32_t step);

class Tracer final : public Observer {
 public:
  Tracer() { records_.fill(Event::kNoOperation); }

  const std::vector<Event>& events() const { return events_; }
  /// A hash of the steps that leaves out code addresses, so that it survives a rebuild.
  std::uint64_t fingerprint(const Heap& heap) const;

  void on_call(int thread, int record) override {
    records_[static_cast<std::size_t>(thread)] = record;
    make_room();
  }
  void on_switch(int thread) override;
  void on_access(const ObservedAccess& seen) override;
  void on_failure(Access::Kind kind) override { events_.back().kind = kind; }
  void on_anomaly(const Anomaly& anomaly) override;
  void on_done() override;
  bool wants_done() const override { return true; }
  void on_cancelled() override;
  void on_named(int thread, std::string_view name) override {
    given_names_.push_back({events_.size(), thread, std::string(name)});
  }

  struct GivenName {
    std::size_t since;  // The index of the next event.
    int thread;
    std::string name;
  };
  const std::vector<GivenName>& given_names() const { return given_names_; }
  /// The call stack of a thread that is not running. Empty if the trace was too long to record it.
  CallStack stack_of_paused(int thread) const;

 private:
  // A long call keeps its start, in full detail, and its latest events.
  static constexpr std::ptrdiff_t kLatestEvents = 2000;
  static constexpr std::size_t kMostEvents = 400'000;
  static constexpr std::size_t kMostEventsWithoutACall = 40'000;

  debuginfo::StackFrame paused_frame_holding(std::uintptr_t address) const;
  void make_room() { room_ = std::min(kMostEvents, events_.size() + kMostEventsWithoutACall); }

  std::vector<Event> events_;
  std::vector<GivenName> given_names_;
  std::array<int, kMostLogicalThreads> records_{};
  int running_ = 0;
  std::map<int, std::vector<debuginfo::StackFrame>> paused_;  // The frames of the other threads.
  std::size_t room_ = kMostEventsWithoutACall;
  bool awaits_value_ = false;  // The latest event's `after` is yet to be read.
  bool may_be_copy_ = false;
};

}  // namespace linpoint::detail
