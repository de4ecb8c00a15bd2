#include "harness/execution/fibers.hpp"

#include <fmt/core.h>
#include <link.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <span>
#include <thread>
#include <utility>

#include <boost/context/detail/fcontext.hpp>

#include <linpoint/error.hpp>

#include "harness/execution/dispatch.hpp"
#include "harness/execution/running.hpp"
#include "harness/process/modules.hpp"

// Not every <cxxabi.h> declares this.
extern "C" void* exceptions_of_thread() asm("__cxa_get_globals");

namespace linpoint::detail {
namespace {

// Boost's public fibers unwind when dropped, which would run the code of a deadlocked subject.
using boost::context::detail::jump_fcontext;
using boost::context::detail::make_fcontext;
using boost::context::detail::transfer_t;

constexpr std::size_t kGuardBytes = std::size_t{1} << 20;

std::atomic<bool> lent;

/// The thread-local variables of the executable, which holds the subject.
Range own_locals() {
  const auto [begin, end] = loaded_modules().front().thread_local_variables();
  return {begin, end - begin};
}

/// A thread's stack also holds the thread-local variables of every module.
std::size_t lender_bytes() {
  constexpr std::size_t kMegabyte = std::size_t{1} << 20;
  std::size_t total = kMegabyte;
  dl_iterate_phdr(
      [](dl_phdr_info* module, std::size_t, void* out) {
        for (const auto& segment : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
          if (segment.p_type == PT_TLS)
            *static_cast<std::size_t*>(out) += segment.p_memsz + segment.p_align;
        }
        return 0;
      },
      &total);
  return round_up(total, kMegabyte);
}

}  // namespace

Fibers::Fibers(Has has)
    : has_(has),
      lender_bytes_(lender_bytes()),
      stacks_(reserve(Region::stacks, kStackBytes * (kMostLogicalThreads + 1))),
      storage_(reserve(Region::thread_storage, lender_bytes_ * kMostLogicalThreads)) {
  contexts_[kHost].thread_pointer = __builtin_thread_pointer();
  contexts_[kHost].live = static_cast<Exceptions*>(exceptions_of_thread());
  // The standard library skips its atomic operations until a second thread has existed.
  std::thread([] {}).join();
}

void Fibers::carry(Passenger& passenger) {
  passenger_ = &passenger;
  use_signal_stack(stack(kHost));
  catch_fatal_signals(passenger);
  catch_system_calls();
  trap_ = running().trap;
}

void* Fibers::lend(void* context) {
  Context& own = *static_cast<Context*>(context);
  own.thread_pointer = __builtin_thread_pointer();
  own.live = static_cast<Exceptions*>(exceptions_of_thread());
  own.locals = own_locals();
  if (own.locals.size != 0) own.pristine.assign(own.locals.data(), own.locals.size);
  if (own.owner->has_ == Has::real_thread) own.owner->serve(own);
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  // Its storage is now the fiber's. So it must call no hook, which would take it for that fiber.
  lent = true;
  for (;;) SystemCall{SYS_ppoll, {}, nullptr}.make();
}

void Fibers::serve(Context& own) {
  prctl(PR_SET_NAME, fmt::format("thread {}", &own - contexts_.data()).c_str());
  use_signal_stack(stack(kHost));
  catch_system_calls();
  lent = true;
  for (;;) {
    own.baton.await();
    previous_ = &own;  // So `resume` now leads back here.
    static_cast<Baton*>(jump_fcontext(own.resume, this).data)->give();
  }
}

void Fibers::prepare(int fiber) {
  Context& context = contexts_[static_cast<std::size_t>(fiber)];
  context.ready = true;
  context.live = contexts_[kHost].live;
  mprotect(stack(fiber).data(), kGuardBytes, PROT_NONE);
  if (has_ == Has::stack) return;
  context.owner = this;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, storage(fiber).data(), lender_bytes_);
  const int error = pthread_create(&context.lender, &attributes, lend, &context);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw Error(std::string("cannot start a thread: ") + std::strerror(error));
  while (!lent.exchange(false)) std::this_thread::yield();
}

/// A smaller stack than ours is not granted, since the hooks run on it too.
Range Fibers::stack_for(int fiber, const pthread_attr_t* attributes) {
  void* bottom = nullptr;
  std::size_t size = 0;
  if (attributes != nullptr) pthread_attr_getstack(attributes, &bottom, &size);
  if (const Range own{reinterpret_cast<std::uintptr_t>(bottom), size}; own.end() != 0) return own;
  if (size + 2 * kGuardBytes <= kStackBytes) return stack(fiber);
  Range& large = contexts_[static_cast<std::size_t>(fiber)].large_stack;
  if (large.size < size + 2 * kGuardBytes) {
    large = reserve(Region::stacks, size + 2 * kGuardBytes);
    mprotect(large.data(), kGuardBytes, PROT_NONE);
  }
  return large;
}

void Fibers::restart(int fiber, Range its_stack) {
  Context& context = contexts_[static_cast<std::size_t>(fiber)];
  if (!context.ready) prepare(fiber);
  context.saved = {};
  context.stack = its_stack;
  if (context.locals.size != 0)
    std::memcpy(context.locals.data(), context.pristine.data(), context.locals.size);
  // Stagger the stacks, or their tops would all compete for the same cache sets.
  const std::size_t size =
      its_stack.size -
      (its_stack.size < kStackBytes ? 0 : static_cast<std::size_t>(fiber % 64) * 1088);
  context.resume = make_fcontext(its_stack.data() + size, size, [](transfer_t from) {
    Fibers& fibers = *static_cast<Fibers*>(from.data);
    fibers.previous_->resume = from.fctx;
    if (fibers.has_ != Has::real_thread) running().trap = fibers.trap_;
    fibers.passenger_->run_thread();
    fibers.passenger_->end_thread();
  });
}

int Fibers::start(int thread, const pthread_attr_t* attributes, pthread_t& handle) {
  restart(thread, stack_for(thread, attributes));
  handle = contexts_[static_cast<std::size_t>(thread)].lender;
  return 0;
}

void Fibers::switch_to(int from, int to) {
  Context& own = contexts_[static_cast<std::size_t>(from)];
  Context& other = contexts_[static_cast<std::size_t>(to)];
  if (has_ == Has::real_thread) [[unlikely]] {
    other.baton.give();
    return own.baton.await();
  }
  own.saved = *own.live;
  *other.live = other.saved;
  // Fibers without storage of their own share one copy of this.
  const Range skipped = running().skipped;
  if (has_ == Has::storage) platform::set_thread_pointer(other.thread_pointer);
  previous_ = &own;
  void* const left = jump_fcontext(other.resume, this).fctx;
  previous_->resume = left;
  running().skipped = skipped;
}

void Fibers::leave(int from, int to) {
  if (has_ != Has::real_thread) return switch_to(from, to);
  jump_fcontext(contexts_[static_cast<std::size_t>(from)].resume,
                &contexts_[static_cast<std::size_t>(to)].baton);
}

void Fibers::stop(int from) {
  leave(from, kHost);
  std::abort();
}

}  // namespace linpoint::detail
