// Futexes, and so atomic::wait, futures, and the locks inside many libraries.
#include <fmt/core.h>
#include <linux/futex.h>
#include <sys/syscall.h>

#include <algorithm>
#include <array>
#include <span>

#include "harness/hooks/sync.hpp"
#include "harness/hooks/system_calls.hpp"

namespace linpoint::detail {
namespace {

constexpr long kFutexWaitv = 449;  // Newer than some systems' headers.

/// As the kernel reads it, within the step of a wait.
int futex_value(const Interception& call, const volatile void* word) {
  int found = 0;
  call.accesses().load_at_once({word, sizeof found, Access::load, call.pc, Order::relaxed}, &found);
  return found;
}

long wait_on_futex(const Interception& call, const int* word, int value, std::int64_t deadline,
                   std::uint32_t mask) {
  if (deadline == kBadDeadline || mask == 0) return -EINVAL;
  const Access access = call.waits().switch_point(Access::wait, word, call.pc);
  call.waits().fence_before_sleep();
  if (futex_value(call, word) != value) return -EAGAIN;
  return -sleep_on(call, access, {word, deadline, mask}, true);
}

/// It reads nothing, so the word may have been freed.
long wake_futex(const Interception& call, const SystemCall& request, std::uint32_t mask) {
  if (mask == 0) return -EINVAL;
  const Access access{request.pointer<int>(0), 0, Access::notify, call.pc};
  // libc wakes nobody as it initializes itself, which on fibers it does only in the first run.
  if (request.context != nullptr && call.from == Code::standard &&
      call.run.threads.waiting_on(access.address).empty())
    return 0;
  call.run.step(access);
  call.waits().full_fence();
  return call.waits().wake(access, std::max(request.integer(2), 1), mask);
}

/// A field of FUTEX_WAKE_OP's argument: 12 bits, with a sign.
int signed_field(unsigned encoded, int shift) {
  return static_cast<int>(encoded << (20 - shift)) >> 20;
}

/// Changes the word as FUTEX_WAKE_OP says, and returns whether its old value passes the test.
bool change_and_test(const Interception& call, int* word, unsigned encoded) {
  const int given = signed_field(encoded, 12);
  const int operand = (encoded >> 28 & FUTEX_OP_OPARG_SHIFT) != 0 ? 1 << (given & 31) : given;
  int old = 0;
  int next = 0;
  call.accesses().update({word, sizeof *word, Access::update, call.pc}, [&](const void* found) {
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

long futex(const Interception& call, const SystemCall& request) {
  const auto* const word = request.pointer<const int>(0);
  const int command = request.integer(1) & FUTEX_CMD_MASK;
  const int value = request.integer(2);
  const auto* const time = request.pointer<const timespec>(3);
  const int other_count = request.integer(3);
  auto* const other_word = request.pointer<int>(4);
  const auto last = static_cast<unsigned>(request.args[5]);
  const clockid_t clock =
      (request.integer(1) & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  if (request.size(0) % alignof(int) != 0) return -EINVAL;
  switch (command) {
    case FUTEX_WAIT:
      return wait_on_futex(call, word, value, deadline_after(call.run, time), ~0U);
    case FUTEX_WAIT_BITSET:
      return wait_on_futex(call, word, value, deadline_at(call.run, clock, time), last);
    case FUTEX_WAKE:
      return wake_futex(call, request, ~0U);
    case FUTEX_WAKE_BITSET:
      return wake_futex(call, request, last);
    case FUTEX_WAKE_OP: {
      // The kernel does all this in one step, so only the change is a switch point.
      const bool both = change_and_test(call, other_word, last);
      const int woken = call.waits().wake({word, 0, Access::notify, call.pc}, std::max(value, 1));
      if (!both) return woken;
      return woken +
             call.waits().wake({other_word, 0, Access::notify, call.pc}, std::max(other_count, 1));
    }
    case FUTEX_REQUEUE:
    case FUTEX_CMP_REQUEUE: {
      const Access access = call.waits().switch_point(Access::notify, word, call.pc);
      if (command == FUTEX_CMP_REQUEUE && *word != static_cast<int>(last)) return -EAGAIN;
      const int woken = call.waits().wake(access, value);
      return woken + call.waits().requeue(access, other_word, other_count);
    }
    default:
      call.run.refuse(fmt::format("calls futex with operation {}", command));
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
long futex_waitv(const Interception& call, const SystemCall& request) {
  constexpr std::uint32_t kOf32Bits = 2;
  std::array<const volatile void*, 128> most_words{};
  const std::span waiters(request.pointer<const FutexWaiter>(0),
                          static_cast<unsigned>(request.args[1]));
  if (waiters.empty() || waiters.size() > most_words.size() || request.integer(2) != 0)
    return -EINVAL;
  const std::span words(most_words.data(), waiters.size());
  for (std::size_t i = 0; i < words.size(); ++i) {
    const auto& [value, address, flags, reserved] = waiters[i];
    if ((flags & ~unsigned{FUTEX_PRIVATE_FLAG}) != kOf32Bits || reserved != 0) return -EINVAL;
    words[i] = reinterpret_cast<const void*>(address);
  }
  const Access access = call.waits().switch_point(Access::wait, words[0], call.pc);
  call.waits().fence_before_sleep();
  for (std::size_t i = 0; i < words.size(); ++i) {
    call.run.note_effect(words[i], 0, Access::lock);
    call.run.note_effect(words[i], sizeof(int), Access::read);
    if (futex_value(call, words[i]) != static_cast<int>(waiters[i].value)) return -EAGAIN;
  }
  Wait wait{words[0],
            deadline_at(call.run, request.integer(4), request.pointer<const timespec>(3))};
  const volatile void* waker = nullptr;
  wait.any_of = words;
  wait.waker = &waker;
  if (const int error = sleep_on(call, access, wait, true); error != 0) return -error;
  // A wake-up for no reason names the first.
  const auto woken = std::ranges::find(words, waker);
  return woken != words.end() ? woken - words.begin() : 0;
}

}  // namespace

std::optional<long> futex_call(const Interception& call, const SystemCall& request) {
  if (request.number == SYS_futex) return futex(call, request);
  if (request.number == kFutexWaitv) return futex_waitv(call, request);
  return std::nullopt;
}

}  // namespace linpoint::detail
