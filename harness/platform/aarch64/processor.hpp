// The constants and the inline functions of AArch64. ../x86_64/processor.hpp says what each is for.
#pragma once

#include <elf.h>

#include <array>
#include <cstddef>

#define LINPOINT_PROCESSOR "aarch64"
#define LINPOINT_CAPSTONE_TARGET CS_ARCH_ARM64, CS_MODE_ARM

// These system calls have only their newer forms here. No call has any of these numbers.
#define SYS_access (-2)
#define SYS_alarm (-3)
#define SYS_arch_prctl (-4)
#define SYS_dup2 (-5)
#define SYS_epoll_create (-6)
#define SYS_epoll_wait (-7)
#define SYS_eventfd (-8)
#define SYS_fork (-9)
#define SYS_inotify_init (-10)
#define SYS_lstat (-11)
#define SYS_open (-12)
#define SYS_pause (-13)
#define SYS_pipe (-14)
#define SYS_poll (-15)
#define SYS_readlink (-16)
#define SYS_select (-17)
#define SYS_signalfd (-18)
#define SYS_stat (-19)
#define SYS_vfork (-20)

namespace linpoint::detail::platform {

// x0 to x30 are 0 to 30, and v0 is 64.
inline constexpr int kRegisters = 80;
inline constexpr int kStackPointer = 31;
inline constexpr std::array kArgumentRegisters{0, 1, 2, 3, 4, 5, 6, 7, 8};  // x8 is for a result.
inline constexpr std::array kPreservedRegisters{19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
                                                29, 72, 73, 74, 75, 76, 77, 78, 79};
inline constexpr std::array kLastSystemCallArguments{"$x3", "$x4", "$x5"};

inline constexpr std::size_t kLongestInstruction = 4;
inline constexpr std::size_t kBytesPushedByACall = 0;
inline constexpr std::size_t kThisAfterResult = 0;

inline constexpr unsigned kCallSlot = R_AARCH64_JUMP_SLOT;
inline constexpr unsigned kAddressSlot = R_AARCH64_GLOB_DAT;

/// `yield` takes no time on most cores, while this takes about as long as x86's `pause`.
inline void relax() { asm volatile("isb"); }

/// The clock is the register `cntvct_el0`. Reading it is no memory access, so `dmb`, and with it
/// every C++ fence, leaves it unordered. `isb` makes later instructions start afresh, once earlier
/// ones are complete.
inline void fence_after_clock() { asm volatile("isb" ::: "memory"); }

/// `dsb` waits until earlier loads and stores are complete for all cores, where `dmb` would only
/// order them before later ones. `isb` then discards a reading of the clock that was made early.
inline void fence_before_clock() { asm volatile("dsb ish; isb" ::: "memory"); }

}  // namespace linpoint::detail::platform
