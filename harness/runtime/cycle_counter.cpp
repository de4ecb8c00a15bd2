#include "harness/runtime/cycle_counter.hpp"

#include <sys/mman.h>
#include <ucontext.h>
#include <unwind.h>
#include <x86intrin.h>

#include <csignal>
#include <set>

#include "harness/hooks/binding.hpp"
#include "harness/hooks/runtime.hpp"
#include "harness/hooks/time.hpp"
#include "harness/reach/instructions.hpp"

namespace linpoint::detail {
namespace {

constexpr std::string_view kRdtsc = "\x0f\x31";
constexpr std::string_view kRdtscp = "\x0f\x01\xf9";

struct Trap {
  char byte;
  int signal;
  int passed;  // How far the thread has moved on when the handler runs.
};

constexpr Trap kBreakpoint{'\xcc', SIGTRAP, 1};
/// A debugger would stop at each breakpoint.
constexpr Trap kIllegalInstruction{'\x06', SIGILL, 0};

constinit Trap planted = kBreakpoint;

/// The instructions that have lost their first byte.
std::set<std::uintptr_t>& counter_sites() {
  static auto& sites = *new std::set<std::uintptr_t>;
  return sites;
}

struct sigaction other_traps;

void on_breakpoint(int signal, siginfo_t* /*info*/, void* context) {
  greg_t* const registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
  const auto* const rest = reinterpret_cast<const char*>(registers[REG_RIP]) + 1 - planted.passed;
  if (!counter_sites().contains(reinterpret_cast<std::uintptr_t>(rest) - 1))
    return other_traps.sa_handler(signal);
  const bool with_processor = *rest != kRdtsc[1];
  unsigned processor = 0;
  auto ticks = static_cast<std::int64_t>(__rdtscp(&processor));
  if (Run* const run = running().run) {
    const int programs_errno = errno;
    ticks = read_cycle_counter(Interception(*run, rest, __builtin_dwarf_cfa()));
    processor = static_cast<unsigned>(runtime().processor_of(run->thread()));
    errno = programs_errno;
  }
  registers[REG_RAX] = ticks & UINT32_MAX;
  registers[REG_RDX] = ticks >> 32;
  if (with_processor) registers[REG_RCX] = processor;
  registers[REG_RIP] = reinterpret_cast<greg_t>(rest + (with_processor ? 2 : 1));
}

/// The same bytes may be part of another instruction.
bool starts_an_instruction(const char* place, const char* end) {
  const auto* at =
      static_cast<const char*>(_Unwind_FindEnclosingFunction(const_cast<char*>(place) + 1));
  while (at != nullptr && at < place) {
    const bool is_ours =
        counter_sites().contains(reinterpret_cast<std::uintptr_t>(at)) && *at == planted.byte;
    at += is_ours ? (at[1] == kRdtsc[1] ? kRdtsc : kRdtscp).size()
                  : decode_instruction({reinterpret_cast<const std::uint8_t*>(at),
                                        static_cast<std::size_t>(end - at)})
                        .length;
  }
  return at == place;
}

void plant_breakpoint(const char* place) {
  constexpr std::uintptr_t kPage = 4096;
  void* const page = reinterpret_cast<void*>(reinterpret_cast<std::uintptr_t>(place) & -kPage);
  if (mprotect(page, kPage, PROT_READ | PROT_WRITE | PROT_EXEC) != 0) return;
  *const_cast<char*>(place) = planted.byte;
  counter_sites().insert(reinterpret_cast<std::uintptr_t>(place));
}

}  // namespace

void catch_cycle_counter(bool for_debugger) {
  planted = for_debugger ? kIllegalInstruction : kBreakpoint;
  for (const Module& module : loaded_modules()) {
    if (!is_instrumented(module)) continue;
    for (const auto& [begin, end] : module.constants(true)) {
      const std::string_view code(reinterpret_cast<const char*>(begin), end - begin);
      for (const std::string_view bytes : {kRdtsc, kRdtscp}) {
        for (std::size_t at = 0; (at = code.find(bytes, at)) != std::string_view::npos; ++at) {
          if (starts_an_instruction(&code[at], code.end())) plant_breakpoint(&code[at]);
        }
      }
    }
  }
  struct sigaction action {};
  sigaction(planted.signal, nullptr, &action);
  if (counter_sites().empty() || action.sa_sigaction == on_breakpoint) return;
  action = {};
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  action.sa_sigaction = on_breakpoint;
  sigaction(planted.signal, &action, &other_traps);
}

}  // namespace linpoint::detail
