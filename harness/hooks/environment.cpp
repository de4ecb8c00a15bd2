// Time, chance and identity. Under explore the first two come from the run's seed, and a sleep is a
// yield.
#include <sched.h>
#include <sys/random.h>
#include <sys/time.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <random>
#include <span>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"

namespace linpoint::detail {
namespace {

timespec clock_as_timespec() {
  const auto [seconds, rest] = std::lldiv(runtime().read_clock(), std::nano::den);
  return {seconds, rest};
}

template <class Clock>
std::int64_t now_of() {
  return exploring() ? runtime().read_clock() : Clock::now().time_since_epoch().count();
}

void fill_randomly(void* out, std::size_t size) {
  for (char& byte : std::span(static_cast<char*>(out), size))
    byte = static_cast<char>(runtime().dice().next());
}

}  // namespace

// ---- Sleeping ----

int nap(const timespec& duration, const void* pc) {
  runtime().advance_clock(runtime().after(duration));
  execution().yield(pc);
  return 0;
}

LINPOINT_HOOK(int, sched_yield, ) {
  return exploring() ? (execution().yield(LINPOINT_CALLER), 0) : sched_yield();
}

LINPOINT_HOOK(int, nanosleep, const timespec* duration, timespec* left) {
  return exploring() ? nap(*duration, LINPOINT_CALLER) : nanosleep(duration, left);
}

LINPOINT_HOOK(int, clock_nanosleep, clockid_t clock, int flags, const timespec* time,
              timespec* left) {
  if (!exploring()) return clock_nanosleep(clock, flags, time, left);
  if (flags == TIMER_ABSTIME) runtime().advance_clock(Runtime::at(*time));
  return nap(flags == TIMER_ABSTIME ? timespec{} : *time, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, usleep, useconds_t micro) {
  return exploring() ? nap({0, micro * 1000L}, LINPOINT_CALLER) : usleep(micro);
}

LINPOINT_HOOK(unsigned, sleep, unsigned seconds) {
  return exploring() ? (nap({seconds, 0}, LINPOINT_CALLER), 0) : sleep(seconds);
}

// ---- Clocks ----

LINPOINT_HOOK(std::int64_t, _ZNSt6chrono3_V212steady_clock3nowEv, ) {
  return now_of<std::chrono::steady_clock>();
}

LINPOINT_HOOK(std::int64_t, _ZNSt6chrono3_V212system_clock3nowEv, ) {
  return now_of<std::chrono::system_clock>();
}

LINPOINT_HOOK(int, clock_gettime, clockid_t clock, timespec* out) {
  if (!exploring()) return clock_gettime(clock, out);
  return *out = clock_as_timespec(), 0;
}

LINPOINT_HOOK(int, timespec_get, timespec* out, int base) {
  if (!exploring()) return timespec_get(out, base);
  return *out = clock_as_timespec(), base;
}

LINPOINT_HOOK(int, gettimeofday, timeval* out, void* zone) {
  if (!exploring()) return gettimeofday(out, zone);
  const timespec time = clock_as_timespec();
  return *out = {time.tv_sec, time.tv_nsec / 1000}, 0;
}

LINPOINT_HOOK(std::time_t, time, std::time_t* out) {
  const std::time_t seconds = exploring() ? clock_as_timespec().tv_sec : std::time(nullptr);
  if (out != nullptr) *out = seconds;
  return seconds;
}

LINPOINT_HOOK(std::clock_t, clock, ) {
  return exploring() ? runtime().read_clock() / (std::nano::den / CLOCKS_PER_SEC) : std::clock();
}

// ---- Random numbers ----

LINPOINT_HOOK(int, rand, ) { return exploring() ? runtime().dice().below(RAND_MAX) : std::rand(); }
LINPOINT_HOOK(long, random, ) { return exploring() ? linpoint_hook_rand() : ::random(); }
LINPOINT_HOOK(long, lrand48, ) { return exploring() ? linpoint_hook_rand() : lrand48(); }
LINPOINT_HOOK(long, mrand48, ) {
  return exploring() ? static_cast<std::int32_t>(runtime().dice().next()) : mrand48();
}
LINPOINT_HOOK(double, drand48, ) {
  return exploring() ? linpoint_hook_rand() / static_cast<double>(RAND_MAX) : drand48();
}

LINPOINT_HOOK(ssize_t, getrandom, void* out, std::size_t size, unsigned flags) {
  if (!exploring()) return getrandom(out, size, flags);
  return fill_randomly(out, size), static_cast<ssize_t>(size);
}

LINPOINT_HOOK(int, getentropy, void* out, std::size_t size) {
  return exploring() ? (fill_randomly(out, size), 0) : getentropy(out, size);
}

// These are newer than some systems' glibc, so they go through getrandom under stress too.
LINPOINT_HOOK(void, arc4random_buf, void* out, std::size_t size) {
  linpoint_hook_getrandom(out, size, 0);
}
LINPOINT_HOOK(std::uint32_t, arc4random, ) {
  std::uint32_t number = 0;
  return linpoint_hook_arc4random_buf(&number, sizeof number), number;
}
LINPOINT_HOOK(std::uint32_t, arc4random_uniform, std::uint32_t bound) {
  return Random(linpoint_hook_arc4random()).below(bound);
}

// A real random_device questions the processor as it starts, which is slow in a virtual machine.
// One that is all zeros needs no closing.
extern "C" void _ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE(
    void*, const void*);
LINPOINT_HOOK(void,
              _ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE,
              void* device, const void* token) {
  if (exploring()) return static_cast<void>(std::memset(device, 0, sizeof(std::random_device)));
  _ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE(device,
                                                                                      token);
}

LINPOINT_HOOK(unsigned, _ZNSt13random_device9_M_getvalEv, std::random_device* device) {
  return exploring() ? static_cast<unsigned>(runtime().dice().next()) : (*device)();
}

// ---- Identity ----

LINPOINT_HOOK(int, gettid, ) { return exploring() ? 1000 + execution().thread() : gettid(); }
LINPOINT_HOOK(int, sched_getcpu, ) { return exploring() ? 0 : sched_getcpu(); }

}  // namespace linpoint::detail
