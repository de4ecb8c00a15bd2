// Time, chance and identity. Under explore they are the same in every run, and a sleep is a yield.
#include <sched.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <ctime>
#include <random>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kSecond = 1'000'000'000;
constexpr std::int64_t kLatest = 4'000'000'000 * kSecond;
constexpr std::int64_t kClockTick = 10'000;  // So that a loop which watches the clock soon ends.

std::int64_t nanoseconds(const timespec& time) {
  return std::min(time.tv_sec, kLatest / kSecond) * kSecond + time.tv_nsec;
}

std::int64_t read_clock() { return Scheduler::active->clock += kClockTick; }

int nap(const timespec& duration, const void* pc) {
  spend_time(*Scheduler::active, duration);
  Scheduler::active->yield(pc);
  return 0;
}

template <class Clock>
typename Clock::time_point now_of() {
  if (Scheduler::active == nullptr) return Clock::now();
  return typename Clock::time_point(std::chrono::nanoseconds(read_clock()));
}

}  // namespace

void pass_time(Scheduler& scheduler, const timespec& until) {
  scheduler.clock = std::max(scheduler.clock, nanoseconds(until));
}

void spend_time(Scheduler& scheduler, const timespec& duration) {
  scheduler.clock = std::min(kLatest, scheduler.clock + nanoseconds(duration));
}

LINPOINT_HOOK(int, sched_yield, ) {
  return Scheduler::active ? nap({}, LINPOINT_CALLER) : sched_yield();
}

LINPOINT_HOOK(int, nanosleep, const timespec* duration, timespec* left) {
  return Scheduler::active ? nap(*duration, LINPOINT_CALLER) : nanosleep(duration, left);
}

LINPOINT_HOOK(int, clock_nanosleep, clockid_t clock, int flags, const timespec* time,
              timespec* left) {
  if (Scheduler::active == nullptr) return clock_nanosleep(clock, flags, time, left);
  if (flags == TIMER_ABSTIME) pass_time(*Scheduler::active, *time);
  return nap(flags == TIMER_ABSTIME ? timespec{} : *time, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, usleep, useconds_t micro) {
  return Scheduler::active ? nap({0, micro * 1000L}, LINPOINT_CALLER) : usleep(micro);
}

LINPOINT_HOOK(unsigned, sleep, unsigned seconds) {
  return Scheduler::active ? (nap({seconds, 0}, LINPOINT_CALLER), 0) : sleep(seconds);
}

LINPOINT_HOOK(std::int64_t, _ZNSt6chrono3_V212steady_clock3nowEv, ) {
  return now_of<std::chrono::steady_clock>().time_since_epoch().count();
}

LINPOINT_HOOK(std::int64_t, _ZNSt6chrono3_V212system_clock3nowEv, ) {
  return now_of<std::chrono::system_clock>().time_since_epoch().count();
}

LINPOINT_HOOK(int, clock_gettime, clockid_t clock, timespec* out) {
  if (Scheduler::active == nullptr) return clock_gettime(clock, out);
  const std::int64_t time = read_clock();
  *out = {time / kSecond, time % kSecond};
  return 0;
}

LINPOINT_HOOK(std::time_t, time, std::time_t* out) {
  const std::time_t seconds = Scheduler::active ? read_clock() / kSecond : std::time(nullptr);
  if (out != nullptr) *out = seconds;
  return seconds;
}

LINPOINT_HOOK(int, rand, ) {
  return Scheduler::active ? Scheduler::active->dice.below(RAND_MAX) : std::rand();
}
LINPOINT_HOOK(long, random, ) {
  return Scheduler::active ? Scheduler::active->dice.below(RAND_MAX) : ::random();
}

LINPOINT_HOOK(unsigned, _ZNSt13random_device9_M_getvalEv, std::random_device* device) {
  return Scheduler::active ? static_cast<unsigned>(Scheduler::active->dice.next()) : (*device)();
}

LINPOINT_HOOK(int, gettid, ) { return Scheduler::active ? logical_thread_id() : gettid(); }
LINPOINT_HOOK(int, sched_getcpu, ) { return Scheduler::active ? 0 : sched_getcpu(); }

}  // namespace linpoint::detail
