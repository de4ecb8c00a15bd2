// What subjects ask of the kernel through syscall(): above all futexes, and so atomic::wait.
#include <fmt/core.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdarg>
#include <span>

#include "harness/hooks/sync.hpp"

namespace linpoint::detail {

LINPOINT_HOOK(int, gettid, );
LINPOINT_HOOK(ssize_t, getrandom, void* out, std::size_t size, unsigned flags);

namespace {

using Arguments = std::array<long, 6>;
constexpr long kFutexWaitv = 449;  // Newer than some systems' headers.

/// As the kernel reads it, within the step of a wait.
int futex_value(const volatile void* word, const void* pc) {
  int found = 0;
  execution().load_at_once({word, sizeof found, Access::load, pc, Order::relaxed}, &found);
  return found;
}

/// A field of FUTEX_WAKE_OP's argument: 12 bits, with a sign.
int signed_field(unsigned encoded, int shift) {
  return static_cast<int>(encoded << (20 - shift)) >> 20;
}

/// Changes the word as FUTEX_WAKE_OP says, and returns whether its old value passes the test.
bool change_and_test(int* word, unsigned encoded, const void* pc) {
  const int given = signed_field(encoded, 12);
  const int operand = (encoded >> 28 & FUTEX_OP_OPARG_SHIFT) != 0 ? 1 << (given & 31) : given;
  int old = 0;
  int next = 0;
  execution().update({word, sizeof *word, Access::update, pc}, [&](const void* found) {
    old = *static_cast<const int*>(found);
    const auto sum = static_cast<int>(static_cast<unsigned>(old) + static_cast<unsigned>(operand));
    const std::array results{operand, sum, old | operand, old & ~operand, old ^ operand};
    next = results[std::min<std::size_t>(encoded >> 28 & 7, FUTEX_OP_XOR)];
    return &next;
  });
  const int limit = signed_field(encoded, 0);
  const std::array tests{old == limit, old != limit,  (old < limit),
                         old <= limit, (old > limit), old >= limit};
  return tests[std::min<std::size_t>(encoded >> 24 & 15, FUTEX_OP_CMP_GE)];
}

long futex(const Arguments& a, const void* pc) {
  const auto* const word = reinterpret_cast<const int*>(a[0]);
  const int command = static_cast<int>(a[1]) & FUTEX_CMD_MASK;
  const auto value = static_cast<int>(a[2]);
  const auto* const time = reinterpret_cast<const timespec*>(a[3]);
  const auto other_count = static_cast<int>(a[3]);
  auto* const other_word = reinterpret_cast<int*>(a[4]);
  const auto last = static_cast<unsigned>(a[5]);
  const auto as_result = [](int error) { return error != 0 ? fail_with(error) : 0; };
  switch (command) {
    case FUTEX_WAIT:
      return as_result(wait_on_futex(
          word, value, time != nullptr ? runtime().after(*time) : Wait::kForever, pc));
    case FUTEX_WAIT_BITSET:
      return as_result(last == 0 ? EINVAL
                                 : wait_on_futex(word, value, deadline_at(time), pc, last));
    case FUTEX_WAKE:
      return notify(word, std::max(value, 1), pc);
    case FUTEX_WAKE_BITSET:
      return last == 0 ? fail_with(EINVAL) : notify(word, std::max(value, 1), pc, last);
    case FUTEX_WAKE_OP: {
      // The kernel does all this in one step, so only the change is a switch point.
      const bool both = change_and_test(other_word, last, pc);
      const int woken = execution().wake({word, 0, Access::notify, pc}, std::max(value, 1));
      if (!both) return woken;
      return woken +
             execution().wake({other_word, 0, Access::notify, pc}, std::max(other_count, 1));
    }
    case FUTEX_REQUEUE:
    case FUTEX_CMP_REQUEUE: {
      const Access access = execution().switch_point(Access::notify, word, pc);
      if (command == FUTEX_CMP_REQUEUE && *word != static_cast<int>(last)) return fail_with(EAGAIN);
      const int woken = execution().wake(access, value);
      return woken + execution().requeue(access, other_word, other_count);
    }
    default:
      refuse(fmt::format("calls futex with operation {}", command));
  }
}

/// The kernel's `struct futex_waitv`.
struct FutexWaiter {
  std::uint64_t value;
  std::uint64_t address;
  std::uint32_t flags;
  std::uint32_t reserved;
};

/// Sleeps as long as every word has its value, and returns the index of the one that is woken.
long futex_waitv(const Arguments& a, const void* pc) {
  constexpr std::uint32_t kOf32Bits = 2;
  std::array<const volatile void*, 128> most_words{};
  const std::span waiters(reinterpret_cast<const FutexWaiter*>(a[0]), static_cast<unsigned>(a[1]));
  if (waiters.empty() || waiters.size() > most_words.size() || static_cast<unsigned>(a[2]) != 0)
    return fail_with(EINVAL);
  const std::span words(most_words.data(), waiters.size());
  for (std::size_t i = 0; i < words.size(); ++i) {
    const auto& [value, address, flags, reserved] = waiters[i];
    if ((flags & ~unsigned{FUTEX_PRIVATE_FLAG}) != kOf32Bits || reserved != 0)
      return fail_with(EINVAL);
    words[i] = reinterpret_cast<const void*>(address);
  }
  const Access access = execution().switch_point(Access::wait, words[0], pc);
  execution().full_fence();
  for (std::size_t i = 0; i < words.size(); ++i) {
    execution().note_effect(words[i], 0, Access::lock);
    execution().note_effect(words[i], sizeof(int), Access::read);
    if (futex_value(words[i], pc) != static_cast<int>(waiters[i].value)) return fail_with(EAGAIN);
  }
  Wait wait = runtime().wait_until(words[0], deadline_at(reinterpret_cast<const timespec*>(a[3])));
  const volatile void* waker = nullptr;
  wait.any_of = words;
  wait.waker = &waker;
  if (const int error = sleep_on(access, wait, true); error != 0) return fail_with(error);
  // A wake-up for no reason names the first.
  const auto woken = std::ranges::find(words, waker);
  return woken != words.end() ? woken - words.begin() : 0;
}

long real_system_call(long number, const Arguments& a) {
  return syscall(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

long explored_system_call(long number, const Arguments& a, const void* pc) {
  void* const address = reinterpret_cast<void*>(a[0]);
  const auto size = static_cast<std::size_t>(a[1]);
  switch (number) {
    case SYS_futex:
      return futex(a, pc);
    case SYS_gettid:
      return linpoint_hook_gettid();
    case SYS_getrandom:
      return linpoint_hook_getrandom(address, size, 0);
    case SYS_sched_yield:
      return execution().yield(pc), 0;
    case SYS_mmap:
      return reinterpret_cast<long>(
          execution().mappings().map(address, size, static_cast<int>(a[2]), static_cast<int>(a[3]),
                                     static_cast<int>(a[4]), a[5]));
    case SYS_munmap:
      return execution().mappings().unmap(address, size);
    case SYS_membarrier:
      execution().fence({nullptr, 0, Access::fence, pc});
      execution().order_everything(Opaque::membarrier, pc);
      // Only a query needs the kernel, and the others would be slow.
      return a[0] == 0 ? real_system_call(number, a) : 0;
    case kFutexWaitv:
      return futex_waitv(a, pc);
    case SYS_clone:
      refuse("calls clone");
    case SYS_tgkill:
      refuse("calls tgkill");
    default:
      execution().prebuilt_call(true, pc);
      return real_system_call(number, a);
  }
}

}  // namespace

int wait_on_futex(const int* word, int value, std::int64_t deadline, const void* pc,
                  std::uint32_t mask) {
  const Access access = execution().switch_point(Access::wait, word, pc);
  execution().full_fence();
  if (futex_value(word, pc) != value) return EAGAIN;
  Wait wait = runtime().wait_until(word, deadline);
  wait.mask = mask;
  return sleep_on(access, wait, true);
}

LINPOINT_HOOK(long, syscall, long number, ...) {
  std::va_list list;
  va_start(list, number);
  Arguments arguments{};
  for (long& argument : arguments) argument = va_arg(list, long);
  va_end(list);
  return exploring() ? explored_system_call(number, arguments, LINPOINT_CALLER)
                     : real_system_call(number, arguments);
}

}  // namespace linpoint::detail
