// All that the harness needs to know of the processor and of the address space.
//
// Each processor has a folder here with the same files, and nothing outside this folder names one:
//   processor.hpp  constants, and what must be inline
//   decode.cpp     instructions (see instruction.hpp)
//   patches.cpp    changes to code that is already loaded
//   stubs.cpp      the ways from the subject's code into events.hpp
//   traps.cpp      system calls (see system_call.hpp)
//   twin.cmake     how a twin is built
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#if defined(__x86_64__)
#include "harness/platform/x86_64/processor.hpp"
#else
#include "harness/platform/aarch64/processor.hpp"
#endif

namespace linpoint::detail::platform {

std::size_t page_bytes();
/// How many bits the kernel uses for the addresses that it hands out: from 39 to 48, so far.
int address_bits();
/// Structures keep a counter in the bits of a pointer from this one up.
int first_tag_bit();
inline std::uintptr_t untagged(std::uint64_t word) {
  return word & ((std::uint64_t{1} << first_tag_bit()) - 1);
}

/// Gives the running code another thread's thread-local storage.
void set_thread_pointer(void* pointer);

// ---- Changes to loaded code ----

/// Replaces a call of `hook` that returns to `site` with a no-op. Does nothing if there is no such
/// call. False if the code cannot be made writable.
bool silence_call(std::uintptr_t site, void (*hook)());

/// Code that jumps to a `PrebuiltFunction`, after `before_prebuilt_call` if the run wants that.
struct alignas(8) CallStub {
  std::array<std::uint8_t, 32> code;
};
void write_call_stub(CallStub& stub, const void* function);

/// From now on the atomic instructions, fences and pauses in this instrumented code reach
/// events.hpp. It does nothing where the assembler sees to that, as it builds a twin.
void watch_assembly(std::uintptr_t begin, std::uintptr_t end);
/// The same for readings of the cycle counter, in code that is no twin's.
void watch_cycle_counter(std::uintptr_t begin, std::uintptr_t end, bool for_debugger);

}  // namespace linpoint::detail::platform
