// Whose code a real thread is running: the subject's, under control, or anyone else's.
//
// The hooks stand in for libc in the whole process, so linpoint's own calls reach them too, and so
// do those of threads that no execution controls. A hook looks here to tell those apart.
#pragma once

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "harness/execution/range.hpp"

namespace linpoint::detail {

struct Run;

struct Running {
  // The bits of `watched_calls`.
  static constexpr std::uint8_t kModelled = 1;
  static constexpr std::uint8_t kObserved = 2;
  static constexpr std::uint8_t kAlways = 4;

  /// The kinds of call into prebuilt code that the run wants to hear of. The stubs in
  /// platform/ read this, so it must come first.
  std::uint8_t watched_calls = 0;
  bool keeps_callers = false;
  /// Memory that libc allocates now is for linpoint, as when libdw reads debug information.
  bool allocates_for_us = false;
  std::uint32_t private_accesses = 0;
  /// Null unless the subject's code is running under control.
  Run* run = nullptr;
  /// Plain accesses in this range need not be looked at. It is usually the thread's own stack.
  Range skipped = {};
  /// While the byte that this points to is 1, this thread's system calls are caught. See
  /// dispatch.hpp.
  volatile std::uint8_t* trap = nullptr;

  void set_run(Run* now) {
    run = now;
    if (trap != nullptr) *trap = now != nullptr ? 1 : 0;
  }
};

extern "C" [[gnu::tls_model("initial-exec"),
             gnu::visibility("hidden")]] constinit thread_local Running linpoint_running;

[[gnu::always_inline]] inline Running& running() { return linpoint_running; }

/// While one of these lives, hooks leave the thread's calls alone.
class Unhooked {
 public:
  Unhooked() : run_(running().run) { running().set_run(nullptr); }
  Unhooked(const Unhooked&) = delete;
  Unhooked& operator=(const Unhooked&) = delete;
  ~Unhooked() { running().set_run(run_); }

 private:
  Run* run_;
};

/// The same, around code of ours that may keep what libc allocates for it.
class OwnCode : Unhooked {
 public:
  OwnCode() : before_(std::exchange(running().allocates_for_us, true)) {}
  ~OwnCode() { running().allocates_for_us = before_; }

 private:
  bool before_;
};

/// The opposite, around the subject's code where a hook calls it back.
class Hooked {
 public:
  explicit Hooked(Run& run) : run_(running().run) { running().set_run(&run); }
  Hooked(const Hooked&) = delete;
  Hooked& operator=(const Hooked&) = delete;
  ~Hooked() { running().set_run(run_); }

 private:
  Run* run_;
};

/// Gives the subject its errno back, after work of ours that it must not notice.
struct KeptErrno {
  int error = errno;
  ~KeptErrno() { errno = error; }
};

}  // namespace linpoint::detail
