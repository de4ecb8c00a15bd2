// Random numbers, which come from the run's seed.
#include <sys/random.h>
#include <unistd.h>

#include <cstdlib>

#include "harness/hooks/runtime.hpp"
#include "harness/hooks/system_calls.hpp"

namespace linpoint::detail {
namespace {

Random& subjects_dice() { return runtime().dice(*running().run); }

/// libc's generator is not put back between runs on fibers. Once the subject has seeded it, though,
/// it repeats by itself.
bool uses_own_seed() {
  Runtime::Process& process = runtime().process;
  if (!exploring()) return true;
  if (!process.rand_seed) return false;
  running().run->note_effect(&runtime(), 1, Access::write);
  if (!std::exchange(process.rand_is_seeded, true)) {
    std::srand(*process.rand_seed);
    srand48(*process.rand_seed);
  }
  return true;
}

void note_seed(unsigned seed) {
  if (!exploring()) return;
  runtime().process.rand_seed = seed;
  runtime().process.rand_is_seeded = false;
  uses_own_seed();
}

}  // namespace

void fill_randomly(Run& run, void* out, std::size_t size) {
  for (char& byte : std::span(static_cast<char*>(out), size))
    byte = static_cast<char>(runtime().dice(run).next());
}

LINPOINT_HOOK_FOR(fibers, void, srand, unsigned seed) {
  note_seed(seed);
  std::srand(seed);
}
LINPOINT_HOOK_FOR(fibers, void, srandom, unsigned seed) { linpoint_hook_srand(seed); }
LINPOINT_HOOK_FOR(fibers, void, srand48, long seed) {
  note_seed(static_cast<unsigned>(seed));
  srand48(seed);
}

LINPOINT_HOOK_FOR(fibers, int, rand, ) {
  return uses_own_seed() ? std::rand() : subjects_dice().below(RAND_MAX);
}
LINPOINT_HOOK_FOR(fibers, long, random, ) { return linpoint_hook_rand(); }
LINPOINT_HOOK_FOR(fibers, long, lrand48, ) {
  return uses_own_seed() ? lrand48() : linpoint_hook_rand();
}
LINPOINT_HOOK_FOR(fibers, long, mrand48, ) {
  return uses_own_seed() ? mrand48() : static_cast<std::int32_t>(subjects_dice().next());
}
LINPOINT_HOOK_FOR(fibers, double, drand48, ) {
  return uses_own_seed() ? drand48() : linpoint_hook_rand() / static_cast<double>(RAND_MAX);
}

LINPOINT_INTERCEPT(ssize_t, getrandom, void* out, std::size_t size, unsigned /*flags*/) {
  fill_randomly(run, out, size);
  return static_cast<ssize_t>(size);
}

LINPOINT_INTERCEPT(int, getentropy, void* out, std::size_t size) {
  constexpr std::size_t kMostBytes = 256;
  if (size > kMostBytes) return real(out, size);
  fill_randomly(run, out, size);
  return 0;
}

// These are newer than some systems' glibc, so they go through getrandom under stress too.
LINPOINT_HOOK(void, arc4random_buf, void* out, std::size_t size) {
  if (exploring()) return fill_randomly(*running().run, out, size);
  while (size != 0) size -= static_cast<std::size_t>(std::max(0L, getrandom(out, size, 0)));
}
LINPOINT_HOOK(std::uint32_t, arc4random, ) {
  std::uint32_t number = 0;
  linpoint_hook_arc4random_buf(&number, sizeof number);
  return number;
}
LINPOINT_HOOK(std::uint32_t, arc4random_uniform, std::uint32_t bound) {
  return Random(linpoint_hook_arc4random()).below(bound);
}

}  // namespace linpoint::detail
