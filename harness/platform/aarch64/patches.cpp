// Changes to loaded code. Every instruction here has four bytes, and so has room for a branch.
//
// An instruction that we want to hear of is replaced by a branch to a trampoline of its own. That
// calls a stub, runs the instruction unless the stub has done its job, and branches back. So inline
// assembly, libgcc's outline atomics and system calls are all seen in one way, however the program
// was built. Finding them takes one pass over the code.
#include <sys/mman.h>

#include <bit>
#include <cstdlib>
#include <cstring>
#include <span>
#include <vector>

#include "harness/platform/aarch64/registers.hpp"
#include "harness/platform/code.hpp"
#include "harness/platform/events.hpp"

extern "C" [[gnu::visibility("hidden")]] void linpoint_prebuilt_call();
extern "C" [[gnu::visibility("hidden")]] void linpoint_patched_site();

namespace linpoint::detail::platform {
namespace {

using Word = std::uint32_t;

constexpr Word kBranch = 0x1400'0000;
constexpr Word kCall = 0x9400'0000;
constexpr Word kWaitForEvent = 0xd503'205f;
constexpr std::intptr_t kReachOfABranch = std::intptr_t{128} << 20;

bool is_system_call(Word word) { return word == 0xd400'0001; }

/// `mrs` of `cntvct_el0`, `cntvctss_el0` or `cntpct_el0`.
bool reads_counter(Word word) {
  const Word source = word & ~Word{31};
  return source == 0xd53b'e040 || source == 0xd53b'e0c0 || source == 0xd53b'e020;
}

/// `yield`, `wfe` or `isb`.
bool is_pause(Word word) {
  return word == 0xd503'203f || word == kWaitForEvent || (word & 0xffff'f0ff) == 0xd503'30df;
}

/// A fence, or an access that is atomic or ordered. A store-exclusive is left out: whatever ran
/// between its load and it would make it fail.
bool synchronizes(Word word) {
  const bool is_exclusive_or_ordered = (word & 0x3f00'0000) == 0x0800'0000;
  const bool is_store_exclusive =
      (word & 0x3fe0'0000) == 0x0800'0000 || (word & 0xbfe0'0000) == 0x8820'0000;
  return (is_exclusive_or_ordered && !is_store_exclusive) ||
         (word & 0x3f20'0c00) == 0x3820'0000 ||  // swp, ldadd and the like, and ldapr
         (word & 0x3f20'0c00) == 0x1900'0000 ||  // ldapur and stlur
         (word & 0xffff'f0df) == 0xd503'309f;    // dmb and dsb
}

Word branch(Word kind, std::uintptr_t from, std::uintptr_t to) {
  return kind | (static_cast<Word>((to - from) >> 2) & 0x03ff'ffff);
}

bool reaches(std::uintptr_t from, std::uintptr_t to) {
  return std::abs(static_cast<std::intptr_t>(to - from)) < kReachOfABranch;
}

bool overwrite_word(std::uintptr_t address, Word word) {
  return overwrite_code(address, std::bit_cast<std::array<std::uint8_t, sizeof word>>(word));
}

struct Trampoline {
  Word push = 0xa9bf'7bf0;       // stp x16, x30, [sp, #-16]!
  Word load_stub = 0x5800'00f0;  // ldr x16, stub
  Word call_stub = 0xd63f'0200;  // blr x16
  Word pop = 0xa8c1'7bf0;        // ldp x16, x30, [sp], #16
  Word original = 0;
  Word back = 0;
  Word pop_if_done = pop;
  Word back_if_done = 0;
  void (*stub)() = linpoint_patched_site;
  std::uintptr_t pc = 0;
};
static_assert(offsetof(Trampoline, pc) - offsetof(Trampoline, pop) == 28, "See stubs.cpp.");

/// Memory that branches can reach from all of [first, last]; null if there is none.
void* map_near(std::uintptr_t first, std::uintptr_t last, std::size_t bytes) {
  constexpr std::uintptr_t kStep = std::uintptr_t{1} << 20;
  // Below the code comes first, since an executable's heap grows from its end.
  for (const std::uintptr_t step : {-kStep, kStep}) {
    for (std::uintptr_t wish = (first & -kStep) + step; reaches(first, wish); wish += step) {
      void* const got = mmap(reinterpret_cast<void*>(wish), bytes, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      const auto at = reinterpret_cast<std::uintptr_t>(got);
      if (got == MAP_FAILED) return nullptr;
      if (reaches(first, at + bytes) && reaches(last, at)) return got;
      munmap(got, bytes);
    }
  }
  return nullptr;
}

/// False if an instruction that is wanted could not be patched.
bool patch_all(std::uintptr_t begin, std::uintptr_t end, bool (*wanted)(Word)) {
  std::vector<std::uintptr_t> sites;
  for (std::uintptr_t at = (begin + 3) & -sizeof(Word); at + sizeof(Word) <= end; at += 4) {
    // Constants share a segment with the code, and may look like any instruction.
    if (wanted(*reinterpret_cast<const Word*>(at)) && function_at(at) != 0) sites.push_back(at);
  }
  if (sites.empty()) return true;
  const std::size_t bytes = sites.size() * sizeof(Trampoline);
  auto* const trampolines = static_cast<Trampoline*>(map_near(sites.front(), sites.back(), bytes));
  if (trampolines == nullptr) return false;
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const std::uintptr_t pc = sites[i] + sizeof(Word);
    const auto back_from = [&](const Word& place) {
      return branch(kBranch, reinterpret_cast<std::uintptr_t>(&place), pc);
    };
    trampolines[i] = {.original = *reinterpret_cast<const Word*>(sites[i]),
                      .back = back_from(trampolines[i].back),
                      .back_if_done = back_from(trampolines[i].back_if_done),
                      .pc = pc};
  }
  char* const code = reinterpret_cast<char*>(trampolines);
  __builtin___clear_cache(code, code + bytes);
  bool patched = mprotect(code, bytes, PROT_READ | PROT_EXEC) == 0;
  for (std::size_t i = 0; patched && i < sites.size(); ++i)
    patched = overwrite_word(
        sites[i], branch(kBranch, sites[i], reinterpret_cast<std::uintptr_t>(&trampolines[i])));
  return patched;
}

/// Programs divide by the frequency that the processor gives, so the counter must keep to that.
bool simulate_counter(Word word, SavedRegisters& saved) {
  const std::optional<CounterReading> reading = simulated_counter(saved.pc, &saved);
  if (!reading) return false;
  __extension__ using Wide = __int128;
  long frequency = 0;
  asm("mrs %0, cntfrq_el0" : "=r"(frequency));
  if (const std::size_t target = word & 31; target < saved.x.size())
    saved.x[target] = static_cast<long>(Wide{reading->cycles} * frequency /
                                        (kSimulatedCyclesInANanosecond * 1'000'000'000));
  return true;
}

}  // namespace

extern "C" [[gnu::used, gnu::visibility("hidden")]] void linpoint_at_patched_site(
    SavedRegisters* saved) {
  const auto& trampoline =
      *reinterpret_cast<const Trampoline*>(saved->resume - offsetof(Trampoline, pop));
  const Word word = trampoline.original;
  bool done = false;
  if (is_system_call(word)) {
    done = take_system_call(*saved);
  } else if (reads_counter(word)) {
    done = simulate_counter(word, *saved);
  } else if (is_pause(word)) {
    before_pause(saved->pc, saved);
    done = word == kWaitForEvent;  // It may return at once, and no other thread runs to wake it.
  } else {
    before_assembly(saved->pc);
  }
  if (done) saved->resume = reinterpret_cast<std::uintptr_t>(&trampoline.pop_if_done);
}

bool patch_system_calls(std::uintptr_t begin, std::uintptr_t end) {
  return patch_all(begin, end, is_system_call);
}

void watch_assembly(std::uintptr_t begin, std::uintptr_t end) {
  patch_all(begin, end,
            [](Word word) { return synchronizes(word) || is_pause(word) || reads_counter(word); });
}

void watch_cycle_counter(std::uintptr_t /*begin*/, std::uintptr_t /*end*/, bool /*for_debugger*/) {}

bool silence_call(std::uintptr_t site, void (*hook)()) {
  constexpr Word kNoOp = 0xd503'201f;
  const std::uintptr_t call = site - sizeof(Word);
  return *reinterpret_cast<const Word*>(call) !=
             branch(kCall, call, reinterpret_cast<std::uintptr_t>(hook)) ||
         overwrite_word(call, kNoOp);
}

void write_call_stub(CallStub& stub, const void* function) {
  const struct {
    std::array<Word, 4> code;
    const void* function;
    void (*gate)();
  } whole{{0x5800'008f,   // ldr x15, function
           0x5800'00b0,   // ldr x16, gate
           0xd61f'0200},  // br x16
          function,
          linpoint_prebuilt_call};
  std::memcpy(stub.code.data(), &whole, sizeof stub.code);
  char* const code = reinterpret_cast<char*>(stub.code.data());
  __builtin___clear_cache(code, code + sizeof stub.code);
}

}  // namespace linpoint::detail::platform
