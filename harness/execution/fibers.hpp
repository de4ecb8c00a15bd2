// Logical threads that take turns on one real thread.
//
// Each has a stack. Where the subject may use thread-local storage or ask for its thread's id, each
// also borrows the thread pointer of a real thread that sleeps meanwhile, so that all of that is
// its own. On some systems setting that pointer can take a system call, which costs about half of a
// hand-over between real threads but many times a plain switch. So it is done only for such
// subjects.
//
// A debugger knows only real threads. For its sake each fiber can run on the thread that it would
// otherwise borrow from, with the same addresses.
#pragma once

#include <pthread.h>

#include <array>
#include <cstdint>
#include <string>

#include "harness/execution/carrier.hpp"
#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

class Fibers final : public Carrier {
 public:
  /// What each fiber has of its own. Each includes those before it.
  enum class Has { stack, storage, real_thread };

  explicit Fibers(Has has);

  void carry(Passenger& passenger) override;
  bool is_real() const override { return false; }
  void rewind() override { restart(0, stack(0)); }
  void enter() override { switch_to(kHost, 0); }
  /// The handle is what `pthread_self` returns on a fiber that has storage of its own.
  int start(int thread, const pthread_attr_t* attributes, pthread_t& handle) override;
  void switch_to(int from, int to) override;
  void leave(int from, int to) override;
  [[noreturn]] void stop(int from) override;
  ThreadMemory memory_of(int thread) const override {
    return {contexts_[static_cast<std::size_t>(thread)].stack, storage(thread)};
  }

 private:
  static constexpr int kHost = kMostLogicalThreads;  // The real thread's own context.
  // Four times what Linux gives a thread by default. Only what is touched takes memory.
  static constexpr std::size_t kStackBytes = std::size_t{32} << 20;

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
    Range stack;
    Range large_stack;  // Kept from a life in which it asked for more than the usual.
    Range locals;       // The subject's thread-local variables.
    std::string pristine;
    bool ready = false;
    Fibers* owner = nullptr;
    Baton baton;  // For `Has::real_thread`.
  };

  Range stack(int fiber) const {
    return {stacks_.begin + static_cast<std::size_t>(fiber) * kStackBytes, kStackBytes};
  }
  /// The stack of the sleeping thread, where its thread-local storage lies.
  Range storage(int fiber) const {
    return {storage_.begin + static_cast<std::size_t>(fiber) * lender_bytes_, lender_bytes_};
  }
  /// Makes a fiber start afresh, with fresh thread-local storage. What it was doing is forgotten.
  void restart(int fiber, Range its_stack);
  Range stack_for(int fiber, const pthread_attr_t* attributes);
  void prepare(int fiber);
  static void* lend(void* context);
  /// Runs the fiber on the calling thread, in each of its lives.
  [[noreturn]] void serve(Context& own);

  Has has_;
  Passenger* passenger_ = nullptr;
  std::size_t lender_bytes_;
  Range stacks_;
  Range storage_;
  std::array<Context, kMostLogicalThreads + 1> contexts_;
  Context* previous_ = nullptr;
  volatile std::uint8_t* trap_ = nullptr;  // All fibers share the real thread's.
};

}  // namespace linpoint::detail
