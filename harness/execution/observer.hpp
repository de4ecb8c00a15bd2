#pragma once

#include <array>
#include <cstdint>
#include <span>

#include <string_view>

#include "harness/execution/access.hpp"
#include "harness/execution/stop_reason.hpp"

namespace linpoint::detail {

/// An access, and where in the run it comes.
struct ObservedAccess {
  const Access& access;
  int thread;
  std::uint32_t step;    // Counts that thread's accesses, from 1.
  std::uint64_t number;  // Counts those of all threads.
  std::uint32_t block;   // The heap block that it touches, or 0.
  /// Depending on the kind: the holder of the lock that the thread sleeps on, the thread that it
  /// starts or joins, or a file descriptor.
  int other_thread;
  bool solo;                             // No other thread is alive.
  std::span<const void* const> callers;  // Return addresses, outermost first.
};

/// An access, or a part of one, that does what no interleaving would.
struct Anomaly {
  enum Kind : std::uint8_t {
    stale_read,         // It returns the value of `source`, and `missed` came next.
    future_read,        // It returns the value of a write that comes later.
    overwritten_store,  // It takes effect before `missed`, which ran earlier.
  };
  /// An access, by its thread and that thread's step. The thread is -1 if it is not known.
  struct Step {
    int thread = -1;
    std::uint32_t step = 0;
  };

  std::size_t offset;  // Within the access.
  std::size_t size;
  std::array<std::uint64_t, 2> value;
  Kind kind;
  Step source = {};
  Step missed = {};
};

/// Sees what happens in a run, and changes nothing. Pass it in `Instruments::observers`.
class Observer {
 public:
  static constexpr int kNoCall = -1;

  virtual ~Observer() = default;
  /// The thread's accesses belong to this record of the journal from now on, or to `kNoCall`.
  virtual void on_call(int /*thread*/, int /*record*/) {}
  /// The set-up is over, and the other threads start.
  virtual void on_start() {}
  /// The running thread is about to give way to this one.
  virtual void on_switch(int /*thread*/) {}
  /// The access is about to happen.
  virtual void on_access(const ObservedAccess& seen) = 0;
  /// The present step also touches this location, though without an access or a switch point of its
  /// own. An effect of the kind `assembly` may touch anything at all.
  virtual void on_effect(const Access& /*effect*/) {}
  /// The latest access turned out to be of this kind: a failed CAS, or a failed lock.
  virtual void on_failure(Access::Kind /*kind*/) {}
  virtual void on_anomaly(const Anomaly& /*anomaly*/) {}
  /// The subject calls prebuilt code, which may change memory without any access being seen.
  virtual void on_prebuilt_call() {}
  /// The prebuilt call is one that we know nothing about. It may touch any memory, at any step
  /// until the thread is back in instrumented code.
  virtual void on_unknown_call() {}
  /// The latest access has taken effect in memory. This may be called more than once for an access,
  /// and is called only if some observer returns true from `wants_done`.
  virtual void on_done() {}
  virtual bool wants_done() const { return false; }
  /// Return false if accesses made while only one thread is alive do not matter. If all observers
  /// do, those accesses may take a faster path, and go unreported.
  virtual bool wants_set_up() const { return true; }
  /// The latest access is not going to happen, because it ends the run.
  virtual void on_cancelled() {}
  /// The subject gives a thread a name.
  virtual void on_named(int /*thread*/, std::string_view /*name*/) {}
  /// The running thread ends the run.
  virtual void on_stop(StopReason /*reason*/) {}
};

}  // namespace linpoint::detail
