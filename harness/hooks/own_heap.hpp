#pragma once

namespace linpoint::detail {

/// Frees a block of the execution's heap. Returns false if the pointer is for the real allocator.
bool free_if_ours(void* pointer, const void* pc);

/// False if another allocator's `delete` has won over ours, as Clang's static AddressSanitizer
/// does.
bool delete_is_ours();

}  // namespace linpoint::detail
