// Changes to loaded code. An instruction here may be shorter than a jump. So inline assembly gets
// its hooks from the assembler (twin_assembly.h), and in a program that was built without those,
// each `rdtsc` and `rdtscp` is overwritten with a breakpoint.
#include <ucontext.h>

#include <csignal>
#include <cstring>
#include <string_view>

#include "harness/platform/code.hpp"
#include "harness/platform/events.hpp"
#include "harness/platform/instruction.hpp"

extern "C" [[gnu::visibility("hidden")]] void linpoint_prebuilt_call();

namespace linpoint::detail::platform {
namespace {

constexpr std::string_view kRdtsc = "\x0f\x31";
constexpr std::string_view kRdtscp = "\x0f\x01\xf9";

struct Trap {
  std::uint8_t byte;
  int signal;
  int passed;  // How far the thread has moved on when the handler runs.
};

constexpr Trap kBreakpoint{0xcc, SIGTRAP, 1};
/// A debugger would stop at each breakpoint.
constexpr Trap kIllegalInstruction{0x06, SIGILL, 0};

constinit Trap planted = kBreakpoint;
struct sigaction other_traps;

void on_breakpoint(int signal, siginfo_t* /*info*/, void* context) {
  greg_t* const registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
  const auto* const site =
      reinterpret_cast<const std::uint8_t*>(registers[REG_RIP] - planted.passed);
  std::uint8_t original = 0;
  read_original_code(reinterpret_cast<std::uintptr_t>(site), {&original, 1});
  if (site[0] != planted.byte || original != kRdtsc[0]) return other_traps.sa_handler(signal);
  const bool with_processor = site[1] != kRdtsc[1];
  unsigned processor = 0;
  const auto real = static_cast<std::int64_t>(__builtin_ia32_rdtscp(&processor));
  const CounterReading reading = simulated_counter(site + 1, __builtin_dwarf_cfa())
                                     .value_or(CounterReading{real, static_cast<int>(processor)});
  registers[REG_RAX] = reading.cycles & UINT32_MAX;
  registers[REG_RDX] = reading.cycles >> 32;
  if (with_processor) registers[REG_RCX] = reading.processor;
  registers[REG_RIP] = reinterpret_cast<greg_t>(site + (with_processor ? kRdtscp : kRdtsc).size());
}

void handle_breakpoints() {
  struct sigaction action {};
  sigaction(planted.signal, nullptr, &action);
  if (action.sa_sigaction == on_breakpoint) return;
  action = {};
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  action.sa_sigaction = on_breakpoint;
  sigaction(planted.signal, &action, &other_traps);
}

/// The same bytes may be part of another instruction.
bool starts_an_instruction(std::uintptr_t place) {
  const Decoder decoder;
  std::uintptr_t at = function_at(place);
  while (at != 0 && at < place) at = decoder.decode(at).next;
  return at == place;
}

}  // namespace

bool silence_call(std::uintptr_t site, void (*hook)()) {
  constexpr std::array<std::uint8_t, 5> kNoOp = {0x0f, 0x1f, 0x44, 0x00, 0x00};
  const auto* const call = reinterpret_cast<const std::uint8_t*>(site - kNoOp.size());
  std::int32_t distance = 0;
  std::memcpy(&distance, call + 1, sizeof distance);
  const bool calls_hook = call[0] == 0xe8 && site + static_cast<std::uintptr_t>(distance) ==
                                                 reinterpret_cast<std::uintptr_t>(hook);
  return !calls_hook || overwrite_code(site - kNoOp.size(), kNoOp);
}

void write_call_stub(CallStub& stub, const void* function) {
  stub.code = {0x49, 0xbb, 0,   0, 0, 0, 0, 0, 0, 0,  // movabs $function, %r11
               0x49, 0xba, 0,   0, 0, 0, 0, 0, 0, 0,  // movabs $gate, %r10
               0x41, 0xff, 0xe2};                     // jmp *%r10
  void (*const gate)() = linpoint_prebuilt_call;
  std::memcpy(&stub.code[2], &function, sizeof function);
  std::memcpy(&stub.code[12], &gate, sizeof gate);
}

void watch_assembly(std::uintptr_t /*begin*/, std::uintptr_t /*end*/) {}

void watch_cycle_counter(std::uintptr_t begin, std::uintptr_t end, bool for_debugger) {
  planted = for_debugger ? kIllegalInstruction : kBreakpoint;
  const std::string_view code(reinterpret_cast<const char*>(begin), end - begin);
  for (const std::string_view bytes : {kRdtsc, kRdtscp}) {
    for (std::size_t at = 0; (at = code.find(bytes, at)) != std::string_view::npos; ++at) {
      if (starts_an_instruction(begin + at) && overwrite_code(begin + at, {&planted.byte, 1}))
        handle_breakpoints();
    }
  }
}

}  // namespace linpoint::detail::platform
