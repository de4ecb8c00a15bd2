// Logical threads that take turns on one real thread.
//
// Each has a stack. Where the subject may use thread-local storage or ask for its thread's id, each
// also borrows the thread pointer of a real thread that sleeps meanwhile, so that all of that is
// its own. On x86-64 setting that pointer can take a system call, which costs about half of a
// hand-over between real threads but many times a plain switch. So it is done only for such
// subjects.
#pragma once

#include <pthread.h>

#include <array>
#include <cstdint>
#include <string>

#include "harness/execution/range.hpp"
#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

class Fibers {
 public:
  static constexpr int kHost = kMostLogicalThreads;  // The real thread's own context.
  // Four times what Linux gives a thread by default. Only what is touched takes memory.
  static constexpr std::size_t kStackBytes = std::size_t{32} << 20;

  /// Less than `kStackBytes` exactly if the address is on the calling fiber's stack, since each
  /// stack is aligned to its size.
  [[gnu::always_inline]] static std::uintptr_t distance_on_stack(const volatile void* address) {
    return reinterpret_cast<std::uintptr_t>(address) ^
           reinterpret_cast<std::uintptr_t>(__builtin_dwarf_cfa());
  }

  /// `entry` runs on each fiber and must not return. `on_crash` is called on a fatal signal in one.
  /// There can be one of these in a process, and it is never destroyed.
  Fibers(bool own_storage, void (*entry)(), void (*on_crash)(int signal));

  /// Makes a fiber start afresh, with fresh thread-local storage. What it was doing is forgotten.
  void restart(int fiber);
  void switch_to(int fiber);
  int current() const { return current_; }
  int previous() const { return previous_; }
  /// What `pthread_self` returns on a fiber that has storage of its own.
  pthread_t handle(int fiber) const { return contexts_[static_cast<std::size_t>(fiber)].lender; }

  Range stack(int fiber) const {
    return {stacks_.begin + static_cast<std::size_t>(fiber) * kStackBytes, kStackBytes};
  }
  Range stacks() const { return stacks_; }
  /// The stacks of the sleeping threads, where their thread-local storage lies.
  Range storage() const { return storage_; }
  Range storage(int fiber) const {
    return {storage_.begin + static_cast<std::size_t>(fiber) * lender_bytes_, lender_bytes_};
  }

 private:
  /// The C++ runtime's record of exceptions in flight, as the Itanium ABI lays it out.
  struct Exceptions {
    void* caught;
    unsigned uncaught;
  };

  struct Context {
    void* resume = nullptr;
    pthread_t lender{};
    void* thread_pointer = nullptr;
    Exceptions* live = nullptr;
    Exceptions saved{};
    Range locals;  // The subject's thread-local variables.
    std::string pristine;
    bool ready = false;
  };

  void prepare(int fiber);
  static void* lend(void* context);

  bool own_storage_;
  void (*entry_)();
  void (*on_crash_)(int);
  std::size_t lender_bytes_;
  Range stacks_;
  Range storage_;
  std::array<Context, kMostLogicalThreads + 1> contexts_;
  int current_ = kHost;
  int previous_ = kHost;
};

}  // namespace linpoint::detail
