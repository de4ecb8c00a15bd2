#include "harness/execution/fibers.hpp"

#include <cxxabi.h>
#include <link.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstring>
#include <span>
#include <thread>
#include <utility>

#include <boost/context/detail/fcontext.hpp>

#include <linpoint/error.hpp>

namespace linpoint::detail {
namespace {

// Boost's public fibers unwind when dropped, which would run the code of a deadlocked subject.
using boost::context::detail::jump_fcontext;
using boost::context::detail::make_fcontext;
using boost::context::detail::transfer_t;

constexpr std::size_t kGuardBytes = std::size_t{1} << 20;

Fibers* the_fibers = nullptr;
std::atomic<bool> lent;

#if defined(__x86_64__)
// Without the kernel's support the instruction may work, but a preemption would undo it.
const bool kMayWriteFsBase = (getauxval(AT_HWCAP2) & 2) != 0;

void set_thread_pointer(void* pointer) {
  if (kMayWriteFsBase) {
    asm volatile("wrfsbase %0" : : "r"(pointer) : "memory");
  } else {
    syscall(SYS_arch_prctl, /*ARCH_SET_FS*/ 0x1002, pointer);
  }
}
#else
void set_thread_pointer(void* /*pointer*/) {
  throw Error("explore supports thread-local storage on x86-64 only; use stress");
}
#endif

/// The thread-local variables of the module that holds this code, and so the subject.
Range own_locals() {
  Range found;
  dl_iterate_phdr(
      [](dl_phdr_info* module, std::size_t, void* out) {
        bool ours = false;
        std::size_t size = 0;
        for (const auto& segment : std::span(module->dlpi_phdr, module->dlpi_phnum)) {
          if (segment.p_type == PT_TLS) size = segment.p_memsz;
          ours |= Range{module->dlpi_addr + segment.p_vaddr, segment.p_memsz}.holds(
              reinterpret_cast<std::uintptr_t>(&lent));
        }
        if (ours && module->dlpi_tls_data != nullptr) {
          *static_cast<Range*>(out) = {reinterpret_cast<std::uintptr_t>(module->dlpi_tls_data),
                                       size};
        }
        return ours ? 1 : 0;
      },
      &found);
  return found;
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

Fibers::Fibers(bool own_storage, void (*entry)(), void (*on_crash)(int))
    : own_storage_(own_storage),
      entry_(entry),
      on_crash_(on_crash),
      lender_bytes_(lender_bytes()),
      stacks_(reserve(Region::stacks, kStackBytes * (kMostLogicalThreads + 1), kStackBytes)),
      storage_(reserve(Region::thread_storage, lender_bytes_ * kMostLogicalThreads)) {
  the_fibers = this;
  contexts_[kHost].thread_pointer = __builtin_thread_pointer();
  contexts_[kHost].live = reinterpret_cast<Exceptions*>(abi::__cxa_get_globals());
  // The standard library skips its atomic operations until a second thread has existed.
  std::thread([] {}).join();

  const stack_t spare{stack(kHost).data(), 0, kStackBytes};
  sigaltstack(&spare, nullptr);
  struct sigaction action {};
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  action.sa_handler = [](int signal) {
    if (the_fibers->current_ != kHost) the_fibers->on_crash_(signal);
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  };
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP})
    sigaction(signal, &action, nullptr);
}

void* Fibers::lend(void* context) {
  Context& own = *static_cast<Context*>(context);
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  own.thread_pointer = __builtin_thread_pointer();
  own.live = reinterpret_cast<Exceptions*>(abi::__cxa_get_globals());
  own.locals = own_locals();
  if (own.locals.size != 0) own.pristine.assign(own.locals.data(), own.locals.size);
  lent = true;
  for (;;) syscall(SYS_ppoll, nullptr, 0, nullptr, nullptr, 0);  // Touches none of its storage.
}

void Fibers::prepare(int fiber) {
  Context& context = contexts_[static_cast<std::size_t>(fiber)];
  context.ready = true;
  context.live = contexts_[kHost].live;
  mprotect(stack(fiber).data(), kGuardBytes, PROT_NONE);
  if (!own_storage_) return;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, storage(fiber).data(), lender_bytes_);
  const int error = pthread_create(&context.lender, &attributes, lend, &context);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw Error(std::string("cannot start a thread: ") + std::strerror(error));
  while (!lent.exchange(false)) std::this_thread::yield();
}

void Fibers::restart(int fiber) {
  Context& context = contexts_[static_cast<std::size_t>(fiber)];
  if (!context.ready) prepare(fiber);
  context.saved = {};
  if (context.locals.size != 0)
    std::memcpy(context.locals.data(), context.pristine.data(), context.locals.size);
  // Stagger the stacks, or their tops would all compete for the same cache sets.
  const std::size_t size = kStackBytes - static_cast<std::size_t>(fiber) * 1088;
  context.resume = make_fcontext(stack(fiber).data() + size, size, [](transfer_t from) {
    the_fibers->contexts_[static_cast<std::size_t>(the_fibers->previous_)].resume = from.fctx;
    the_fibers->entry_();
  });
}

void Fibers::switch_to(int fiber) {
  Context& from = contexts_[static_cast<std::size_t>(current_)];
  Context& to = contexts_[static_cast<std::size_t>(fiber)];
  from.saved = *from.live;
  *to.live = to.saved;
  if (own_storage_) set_thread_pointer(to.thread_pointer);
  previous_ = std::exchange(current_, fiber);
  void* const left = jump_fcontext(to.resume, nullptr).fctx;
  contexts_[static_cast<std::size_t>(previous_)].resume = left;
}

}  // namespace linpoint::detail
