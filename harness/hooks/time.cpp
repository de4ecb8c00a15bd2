#include "harness/hooks/time.hpp"

#include <sys/time.h>
#include <threads.h>
#include <unistd.h>

#include <algorithm>

#include "harness/hooks/runtime.hpp"
#include "harness/platform/events.hpp"

namespace linpoint::detail {
namespace {

constexpr std::int64_t kFirstDate = 1'767'225'600 * kSecond;  // 1 January 2026.
constexpr std::int64_t kFirstUptime = 1000 * kSecond;
constexpr std::int64_t kLatestSecond = 6'000'000'000;  // Sums of two such times still fit.
constexpr std::int64_t kReadingTime = 25;
constexpr std::int64_t kReadingTimeOfVersion2 = 10'000;
constexpr std::int64_t kCoarseResolution = 4 * kMillisecond;
/// A thread that reads the clock this often while memory stands still is waiting for it.
constexpr std::uint32_t kReadingsOfAWait = 16;

bool is_valid(const timespec& time) { return time.tv_nsec >= 0 && time.tv_nsec < kSecond; }

std::int64_t nanoseconds_of(const timespec& time) {
  return std::clamp<std::int64_t>(time.tv_sec, 0, kLatestSecond) * kSecond + time.tv_nsec;
}

/// What the clock showed when the run's time was 0.
std::int64_t origin_of(Run& run, clockid_t clock) {
  if (clock == CLOCK_THREAD_CPUTIME_ID) return -runtime().of(run.thread()).born;
  if (clock == CLOCK_PROCESS_CPUTIME_ID || clock < 0) return 0;
  runtime().dice(run);
  const bool is_date = clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE ||
                       clock == CLOCK_REALTIME_ALARM || clock == CLOCK_TAI;
  return runtime().process.clock_start.value_or(0) + (is_date ? kFirstDate : kFirstUptime);
}

/// A busy machine may hold a program back at any time. Only the clock can show that, so it happens
/// just before a reading. Each further answer is a quarter as long.
void maybe_hold_back(const Interception& call) {
  constexpr std::uint64_t kLengths = 4;
  Run& run = call.run;
  if (run.rules.timing.sleep_yields || run.rules.timing.delay_for_sleep == 0) return;
  Runtime::Thread& own = runtime().of(run.thread());
  if (std::exchange(own.step_of_readings, run.self().steps) != run.self().steps)
    own.readings_in_step = 0;
  const Access access{nullptr, 0, Access::held_back, call.pc};
  const std::uint64_t answer =
      run.ask(ChoiceKind::held_back, kLengths + 1, access, own.readings_in_step++);
  if (answer == 0) return;
  const Wait delay{.deadline =
                       run.clock.now() + (run.rules.timing.delay_for_sleep >> (2 * answer - 1))};
  if (!run.clock.may_expire(delay)) return;
  run.finish_access();
  run.tell(access);
  run.clock.advance(delay.deadline);
}

/// A loop that only waits for the clock lets the other threads run. If they cannot, or only spin,
/// the clock jumps by half as much as the loop has waited so far.
std::int64_t take_reading(const Interception& call) {
  maybe_hold_back(call);
  Run& run = call.run;
  Runtime::Thread& own = runtime().of(run.thread());
  const std::uint64_t version = run.scheduler.memory_version();
  if (std::exchange(own.memory_version, version) != version) own.readings = 0;
  if (own.readings == 0) own.first_reading = run.clock.now();
  std::int64_t next = run.clock.now() + kReadingTime;
  if (++own.readings % kReadingsOfAWait == 0 && !run.rules.as_version_2) {
    call.waits().yield(call.pc);
    const Wait jump{.deadline = next + (next - own.first_reading) / 2};
    if (version == run.scheduler.memory_version() && run.clock.may_expire(jump, run.thread()))
      next = jump.deadline;
  }
  if (run.rules.as_version_2) next += kReadingTimeOfVersion2;
  run.clock.advance(next, run.thread());
  return run.clock.now();
}

int with_errno(int error) { return error != 0 ? fail_with(error) : 0; }

}  // namespace

timespec as_timespec(std::int64_t nanoseconds) {
  return {nanoseconds / kSecond, nanoseconds % kSecond};
}

std::int64_t deadline_at(Run& run, clockid_t clock, const timespec* time) {
  if (time == nullptr) return Wait::kForever;
  if (!is_valid(*time)) return kBadDeadline;
  if (time->tv_sec >= kLatestSecond) return Wait::kForever;
  return std::max<std::int64_t>(nanoseconds_of(*time) - origin_of(run, clock), 0);
}

std::int64_t deadline_after(Run& run, const timespec* duration) {
  if (duration == nullptr) return Wait::kForever;
  if (!is_valid(*duration) || duration->tv_sec < 0) return kBadDeadline;
  constexpr std::int64_t kLongestWait = 1'000'000'000;  // In seconds.
  return duration->tv_sec >= kLongestWait ? Wait::kForever
                                          : run.clock.now() + nanoseconds_of(*duration);
}

int read_clock(const Interception& call, clockid_t clock, timespec* out) {
  if (timespec unused{}; clock > CLOCK_BOOTTIME && clock_getres(clock, &unused) != 0) return EINVAL;
  std::int64_t time = origin_of(call.run, clock);
  time += take_reading(call);
  if (clock == CLOCK_REALTIME_COARSE || clock == CLOCK_MONOTONIC_COARSE)
    time -= time % kCoarseResolution;
  *out = as_timespec(time);
  return 0;
}

int sleep_until(const Interception& call, std::int64_t deadline) {
  if (deadline == kBadDeadline) return EINVAL;
  // A wrapper, or a test's set-up, may be waiting for a process that it has started.
  if (call.run.setting_up && runtime().process.has_children && deadline > call.run.clock.now()) {
    const timespec duration = as_timespec(deadline - call.run.clock.now());
    nanosleep(&duration, nullptr);
  }
  call.waits().sleep_until(deadline, call.pc);
  return 0;
}

/// Subjects take the counter for a clock, and its low bits for a random number.
std::int64_t read_cycle_counter(const Interception& call) {
  const std::int64_t origin = origin_of(call.run, CLOCK_MONOTONIC);
  return platform::kSimulatedCyclesInANanosecond * (origin + take_reading(call)) +
         runtime().dice(call.run).below(platform::kSimulatedCyclesInANanosecond * kReadingTime);
}

// ---- Sleeping ----

LINPOINT_INTERCEPT(int, sched_yield, ) {
  waits().yield(pc);
  return 0;
}

LINPOINT_INTERCEPT(void, thrd_yield, ) { waits().yield(pc); }

LINPOINT_INTERCEPT(int, nanosleep, const timespec* duration, timespec* /*left*/) {
  return with_errno(sleep_until(*this, deadline_after(run, duration)));
}

LINPOINT_INTERCEPT(int, thrd_sleep, const timespec* duration, timespec* /*left*/) {
  return sleep_until(*this, deadline_after(run, duration)) != 0 ? -2 : 0;
}

LINPOINT_INTERCEPT(int, clock_nanosleep, clockid_t clock, int flags, const timespec* time,
                   timespec* /*left*/) {
  return sleep_until(*this, (flags & TIMER_ABSTIME) != 0 ? deadline_at(run, clock, time)
                                                         : deadline_after(run, time));
}

LINPOINT_INTERCEPT(int, usleep, useconds_t micro) {
  return sleep_until(*this, run.clock.now() + micro * std::int64_t{1000});
}

LINPOINT_INTERCEPT(unsigned, sleep, unsigned seconds) {
  sleep_until(*this, run.clock.now() + seconds * kSecond);
  return 0;
}

// ---- Clocks ----

LINPOINT_INTERCEPT(int, clock_gettime, clockid_t clock, timespec* out) {
  return with_errno(read_clock(*this, clock, out));
}

LINPOINT_INTERCEPT(int, timespec_get, timespec* out, int base) {
  return base == TIME_UTC && read_clock(*this, CLOCK_REALTIME, out) == 0 ? base : 0;
}

LINPOINT_INTERCEPT(int, gettimeofday, timeval* out, void* zone) {
  timespec time{};
  if (zone != nullptr) real(out, zone);
  read_clock(*this, CLOCK_REALTIME, &time);
  if (out != nullptr) *out = {time.tv_sec, time.tv_nsec / 1000};
  return 0;
}

LINPOINT_INTERCEPT(std::time_t, time, std::time_t* out) {
  timespec time{};
  read_clock(*this, CLOCK_REALTIME, &time);
  if (out != nullptr) *out = time.tv_sec;
  return time.tv_sec;
}

LINPOINT_INTERCEPT(std::clock_t, clock, ) {
  return take_reading(*this) / (kSecond / CLOCKS_PER_SEC);
}

}  // namespace linpoint::detail
