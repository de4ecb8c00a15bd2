// The constants and the inline functions of x86-64. Each processor's header has these names.
#pragma once

#include <elf.h>

#include <array>
#include <cstddef>

#define LINPOINT_PROCESSOR "x86_64"
#define LINPOINT_CAPSTONE_TARGET CS_ARCH_X86, CS_MODE_64

namespace linpoint::detail::platform {

// Registers, by DWARF's numbers.
inline constexpr int kRegisters = 16;
inline constexpr int kStackPointer = 7;
inline constexpr int kFramePointer = 6;
inline constexpr std::array kArgumentRegisters{5, 4, 1, 2, 8, 9};
inline constexpr std::array kPreservedRegisters{3, 6, 12, 13, 14, 15};  // By a call.
/// gdb's names for the last three arguments of a system call.
inline constexpr std::array kLastSystemCallArguments{"$r10", "$r8", "$r9"};

inline constexpr std::size_t kLongestInstruction = 15;
/// What a call instruction puts on the stack: the return address.
inline constexpr std::size_t kBytesPushedByACall = 8;
/// In a method that returns an object, the position of `this` among the arguments.
inline constexpr std::size_t kThisAfterResult = 1;

// The dynamic relocations that give a module the address of a function.
inline constexpr unsigned kCallSlot = R_X86_64_JUMP_SLOT;
inline constexpr unsigned kAddressSlot = R_X86_64_GLOB_DAT;

/// Waits briefly, for a condition that another thread is about to make true.
inline void relax() { __builtin_ia32_pause(); }

/// No later instruction starts until the clock has been read. `rdtsc` is no load, so only `lfence`
/// orders it.
inline void fence_after_clock() { asm volatile("lfence" ::: "memory"); }

/// Every earlier store is visible to all threads before the clock is read. `mfence` empties the
/// store buffer, and `lfence` keeps `rdtsc` from starting before that is done.
inline void fence_before_clock() { asm volatile("mfence; lfence" ::: "memory"); }

}  // namespace linpoint::detail::platform
