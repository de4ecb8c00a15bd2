// Allocation. Under control it comes from the run's heap. A block may be freed at any time and by
// anyone, so these hooks tell blocks apart by their address.
#include "harness/hooks/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstdarg>
#include <cstdlib>
#include <cstring>
#include <new>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/library_accesses.hpp"
#include "harness/platform/platform.hpp"

namespace linpoint::detail {

constinit const HostAllocator* host_allocator = nullptr;

namespace {

using Size = std::size_t;

constexpr Size kUsual = alignof(std::max_align_t);

/// Whether the caller gets its memory from us, and not from libc.
bool allocates_here() {
  return exploring() || (running().allocates_for_us && host_allocator != nullptr);
}

void* aligned(Size size, Size alignment, const void* pc, bool zeroed = false) {
  alignment = std::bit_ceil(std::clamp(alignment, kUsual, SIZE_MAX / 2));
  void* pointer = nullptr;
  if (Run* const run = running().run) {
    pointer = Accesses(*run).allocate(size, alignment, pc, zeroed);
  } else if ((pointer = host_allocator->allocate(size, alignment)) != nullptr && zeroed) {
    std::memset(pointer, 0, size);
  }
  if (pointer == nullptr) errno = ENOMEM;
  return pointer;
}

/// 0 for a block of the real allocator.
Size size_if_ours(void* pointer) {
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  if (Heap::holds(address)) return std::max<Size>(Heap::size_at(address), 1);
  return host_allocator != nullptr ? host_allocator->size_of(pointer) : 0;
}

/// Returns false if the pointer is for the real allocator.
bool free_if_ours(void* pointer, const void* pc) {
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  Run* const run = running().run;
  if (Heap::holds(address)) {
    if (run != nullptr) Accesses(*run).free(pointer, pc);
    return true;
  }
  if (size_if_ours(pointer) != 0) {
    host_allocator->release(pointer);
    return true;
  }
  if (run == nullptr || pointer == nullptr || code_at(pc) != Code::instrumented) return false;
  // A wild pointer could corrupt the real allocator.
  if (run->memory.is_stack_or_static(address))
    run->fail(StopReason::crash, "freed memory that is not from the heap");
  // The real allocator may give these bytes to anyone, or back to the kernel.
  Accesses(*run).forget({address, malloc_usable_size(pointer)});
  return false;
}

char* duplicate(const char* text, Size most, const void* pc) {
  announce_string(*running().run, text, pc, most);
  const Size length = strnlen(text, most);
  auto* const copy = static_cast<char*>(aligned(length + 1, kUsual, pc));
  if (copy != nullptr) static_cast<char*>(std::memcpy(copy, text, length))[length] = '\0';
  return copy;
}

}  // namespace

// ---- C ----

LINPOINT_REPLACE(allocating, void*, malloc, Size size) {
  return allocates_here() ? aligned(size, kUsual, LINPOINT_CALLER) : LINPOINT_REAL(malloc)(size);
}

LINPOINT_REPLACE(allocating, void*, calloc, Size count, Size each) {
  Size size = 0;
  if (!allocates_here() || __builtin_mul_overflow(count, each, &size))
    return LINPOINT_REAL(calloc)(count, each);
  return aligned(size, kUsual, LINPOINT_CALLER, true);
}

LINPOINT_REPLACE(allocating, void*, memalign, Size align, Size size) {
  return allocates_here() ? aligned(size, align, LINPOINT_CALLER)
                          : LINPOINT_REAL(memalign)(align, size);
}

LINPOINT_REPLACE(allocating, void*, aligned_alloc, Size align, Size size) {
  return allocates_here() ? aligned(size, align, LINPOINT_CALLER)
                          : LINPOINT_REAL(aligned_alloc)(align, size);
}

LINPOINT_REPLACE(allocating, int, posix_memalign, void** out, Size align, Size size) {
  if (!allocates_here() || !std::has_single_bit(align) || align < sizeof(void*))
    return LINPOINT_REAL(posix_memalign)(out, align, size);
  void* const pointer = aligned(size, align, LINPOINT_CALLER);
  if (pointer != nullptr) *out = pointer;
  return pointer != nullptr ? 0 : ENOMEM;
}

LINPOINT_REPLACE(allocating, void*, valloc, Size size) {
  return linpoint_hook_memalign(platform::page_bytes(), size);
}
LINPOINT_REPLACE(allocating, void*, pvalloc, Size size) {
  return linpoint_hook_memalign(platform::page_bytes(), round_up(size, platform::page_bytes()));
}

LINPOINT_REPLACE(everyone, void, free, void* p) {
  if (!free_if_ours(p, LINPOINT_CALLER)) LINPOINT_REAL(free)(p);
}

LINPOINT_REPLACE(everyone, void*, realloc, void* old, Size size) {
  const void* const pc = LINPOINT_CALLER;
  const Size had = size_if_ours(old);
  // On fibers, what a prebuilt library allocates must last.
  const bool lasts =
      exploring() && !running().run->carrier.is_real() && code_at(pc) != Code::instrumented;
  if (had == 0 && (old != nullptr || lasts || !allocates_here())) {
    if (old != nullptr) free_if_ours(old, pc);
    return LINPOINT_REAL(realloc)(old, size);
  }
  void* pointer = nullptr;
  if (old == nullptr || size != 0) {
    pointer = allocates_here() ? aligned(size, kUsual, pc) : LINPOINT_REAL(malloc)(size);
    if (pointer == nullptr) return nullptr;
    if (old != nullptr) std::memcpy(pointer, old, std::min(size, had));
  }
  if (old != nullptr) free_if_ours(old, pc);
  return pointer;
}

LINPOINT_HOOK_FOR(fibers, void*, reallocarray, void* old, Size count, Size each) {
  Size size = 0;
  if (__builtin_mul_overflow(count, each, &size)) size = SIZE_MAX;
  return old == nullptr ? linpoint_hook_malloc(size) : linpoint_hook_realloc(old, size);
}

LINPOINT_REPLACE(everyone, Size, malloc_usable_size, void* p) {
  const Size size = size_if_ours(p);
  return size != 0 ? size : LINPOINT_REAL(malloc_usable_size)(p);
}

LINPOINT_HOOK(char*, strdup, const char* text) {
  return exploring() ? duplicate(text, SIZE_MAX, LINPOINT_CALLER) : strdup(text);
}
LINPOINT_HOOK(char*, strndup, const char* text, Size most) {
  return exploring() ? duplicate(text, most, LINPOINT_CALLER) : strndup(text, most);
}

// ---- C++ ----

using Align = std::align_val_t;
using NoThrow = const std::nothrow_t&;

namespace {

/// If we have no memory to give, the real operator calls the new-handler, and throws. A program
/// that was linked against the sanitizer may have no real one.
template <class Real, class... Arguments>
void* allocate_object(Size size, Size alignment, const void* pc, Real* real,
                      Arguments... arguments) {
  void* const pointer = allocates_here() ? aligned(size, alignment, pc) : nullptr;
  if (pointer != nullptr) return pointer;
  return real != nullptr ? real(size, arguments...) : linpoint_hook_memalign(alignment, size);
}

template <class Real, class... Arguments>
void free_object(void* pointer, const void* pc, Real* real, Arguments... arguments) {
  if (free_if_ours(pointer, pc)) return;
  real != nullptr ? real(pointer, arguments...) : LINPOINT_REAL(free)(pointer);
}

}  // namespace

// The names are mangled: nw and dl are the single forms, na and da those for arrays.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_NEW(name, alignment, arguments, ...)                               \
  LINPOINT_REPLACE(allocating, void*, name, Size size __VA_OPT__(, ) __VA_ARGS__) { \
    return allocate_object(size, alignment, LINPOINT_CALLER,                        \
                           LINPOINT_REAL(name) LINPOINT_MORE arguments);            \
  }
#define LINPOINT_DELETE(name, arguments, ...)                                     \
  LINPOINT_REPLACE(everyone, void, name, void* p __VA_OPT__(, ) __VA_ARGS__) {    \
    free_object(p, LINPOINT_CALLER, LINPOINT_REAL(name) LINPOINT_MORE arguments); \
  }
#define LINPOINT_MORE(...) __VA_OPT__(, ) __VA_ARGS__
#define LINPOINT_OPERATORS(nw, dl)                                                             \
  LINPOINT_NEW(_Z##nw##m, kUsual, (), )                                                        \
  LINPOINT_NEW(_Z##nw##mRKSt9nothrow_t, kUsual, (tag), NoThrow tag)                            \
  LINPOINT_NEW(_Z##nw##mSt11align_val_t, Size(align), (align), Align align)                    \
  LINPOINT_NEW(_Z##nw##mSt11align_val_tRKSt9nothrow_t, Size(align), (align, tag), Align align, \
               NoThrow tag)                                                                    \
  LINPOINT_DELETE(_Z##dl##Pv, (), )                                                            \
  LINPOINT_DELETE(_Z##dl##Pvm, (size), Size size)                                              \
  LINPOINT_DELETE(_Z##dl##PvSt11align_val_t, (align), Align align)                             \
  LINPOINT_DELETE(_Z##dl##PvmSt11align_val_t, (size, align), Size size, Align align)           \
  LINPOINT_DELETE(_Z##dl##PvRKSt9nothrow_t, (tag), NoThrow tag)                                \
  LINPOINT_DELETE(_Z##dl##PvSt11align_val_tRKSt9nothrow_t, (align, tag), Align align, NoThrow tag)
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_OPERATORS(nw, dl)
LINPOINT_OPERATORS(na, da)

// ---- Mappings, which on fibers must be put back. Real threads' are seen as system calls. ----

LINPOINT_HOOK_FOR(fibers, void*, mmap, void* p, Size size, int protection, int flags, int file,
                  off_t offset) {
  if (!exploring()) return mmap(p, size, protection, flags, file, offset);
  const Interception call = LINPOINT_INTERCEPTION;
  call.accesses().forget(
      {reinterpret_cast<std::uintptr_t>(p), (flags & MAP_FIXED) != 0 ? size : 0});
  return call.run.memory.mappings().map(p, size, protection, flags, file, offset);
}

LINPOINT_HOOK_FOR(fibers, void*, mmap64, void* p, Size size, int protection, int flags, int file,
                  off_t offset) {
  return linpoint_hook_mmap(p, size, protection, flags, file, offset);
}

LINPOINT_HOOK_FOR(fibers, int, munmap, void* p, Size size) {
  if (!exploring()) return munmap(p, size);
  const Interception call = LINPOINT_INTERCEPTION;
  call.accesses().forget({reinterpret_cast<std::uintptr_t>(p), size});
  return call.run.memory.mappings().unmap(p, size);
}

LINPOINT_HOOK_FOR(fibers, int, mprotect, void* p, Size size, int protection) {
  if (!exploring()) return mprotect(p, size, protection);
  const Interception call = LINPOINT_INTERCEPTION;
  call.accesses().forget({reinterpret_cast<std::uintptr_t>(p), size});
  return call.run.memory.mappings().protect(p, size, protection);
}

LINPOINT_HOOK_FOR(fibers, void*, mremap, void* p, Size size, Size new_size, int flags, ...) {
  std::va_list list;
  va_start(list, flags);
  void* const target = (flags & MREMAP_FIXED) != 0 ? va_arg(list, void*) : nullptr;
  va_end(list);
  if (!exploring()) return mremap(p, size, new_size, flags, target);
  const Interception call = LINPOINT_INTERCEPTION;
  call.accesses().forget({reinterpret_cast<std::uintptr_t>(p), size});
  return call.run.memory.mappings().remap(p, size, new_size, flags, target);
}

}  // namespace linpoint::detail
