// Records which basic blocks of the twin have run, and in what company.
//
// The compiler starts each block with a call to a hook. Once a block has every mark, that call is
// overwritten with a no-op. Where code cannot be made writable, the call stays and returns early.
#pragma once

#include <cstdint>
#include <vector>

namespace linpoint::detail {

using Marks = std::uint8_t;
inline constexpr Marks kRan = 1;
inline constexpr Marks kRanInCall = 2;      // Not in a constructor, say.
inline constexpr Marks kRanOverlapped = 4;  // While another call was in flight.
inline constexpr Marks kEveryMark = kRan | kRanInCall | kRanOverlapped;

/// Starts recording, for the rest of the process. It changes the code, so it is for a child.
void record_blocks();

/// `site` is the return address of the block's call to the hook.
Marks marks_of_block(std::uintptr_t site);

/// An address in each block that has `mark`.
std::vector<std::uintptr_t> blocks_with(Marks mark);

}  // namespace linpoint::detail
