// What a processor's stubs and traps report. The layers above define these functions.
//
// Other logical threads may run before one of them returns. `pc` is where the subject's code goes
// on afterwards, and `stack` lies below all that it keeps on its stack.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "harness/platform/system_call.hpp"

namespace linpoint::detail::platform {

/// An atomic instruction or a fence comes next, which the compiler has not instrumented.
void before_assembly(const void* pc);
/// An instruction that a spin loop uses to wait comes next.
void before_pause(const void* pc, const void* stack);
void before_prebuilt_call(const void* function, const void* pc,
                          const std::array<long, 6>& arguments);

inline constexpr std::int64_t kSimulatedCyclesInANanosecond = 3;
struct CounterReading {
  std::int64_t cycles;
  int processor;
};
/// Nothing if the thread is not under control, and so gets the real counter.
std::optional<CounterReading> simulated_counter(const void* pc, const void* stack);

/// Whether the running thread's system calls are being caught.
bool is_catching_system_calls();
/// Takes a system call that has been caught, and returns its result.
long on_system_call(const SystemCall& call);

}  // namespace linpoint::detail::platform
