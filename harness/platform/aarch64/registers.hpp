// What the files of this folder share.
#pragma once

#include <array>
#include <cstdint>

namespace linpoint::detail::platform {

/// The start of a stub's frame. The stub takes back what its function leaves here.
struct SavedRegisters {
  std::array<long, 31> x;
  const void* pc;         // The instruction after the patched one, or after the call.
  std::uintptr_t resume;  // In the trampoline.
};

/// Takes a system call at a patched site, and puts its result in x0. False if the trampoline must
/// make the call itself.
bool take_system_call(SavedRegisters& saved);

/// Patches each `svc` in this code. False if one of them could not be.
bool patch_system_calls(std::uintptr_t begin, std::uintptr_t end);

}  // namespace linpoint::detail::platform
