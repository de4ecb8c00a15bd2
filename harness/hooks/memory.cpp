// Allocation. Under explore it comes from the execution's heap and mappings.
#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstdarg>
#include <cstdlib>
#include <cstring>
#include <new>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/own_heap.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kUsual = alignof(std::max_align_t);
constexpr std::size_t kPage = 4096;

void* aligned(std::size_t size, std::size_t alignment, const void* pc) {
  alignment = std::bit_ceil(std::clamp(alignment, kUsual, SIZE_MAX / 2));
  if (exploring()) return execution().allocate(size, alignment, pc);
  void* pointer = nullptr;
  return posix_memalign(&pointer, alignment, size) == 0 ? pointer : nullptr;
}

void* reallocate(void* old, std::size_t size, const void* pc) {
  const auto address = reinterpret_cast<std::uintptr_t>(old);
  if (!exploring() || (old != nullptr && !Heap::holds(address))) return std::realloc(old, size);
  if (old != nullptr && size == 0) return free_if_ours(old, pc), nullptr;
  void* pointer = aligned(size, kUsual, pc);
  if (pointer == nullptr || old == nullptr) return pointer;
  const Heap& heap = execution().memory().heap();
  std::memcpy(pointer, old, std::min(size, heap[heap.block_at(address)].size));
  free_if_ours(old, pc);
  return pointer;
}

char* duplicate(const char* text, std::size_t length, const void* pc) {
  auto* const copy = static_cast<char*>(aligned(length + 1, kUsual, pc));
  if (copy != nullptr) static_cast<char*>(std::memcpy(copy, text, length))[length] = '\0';
  return copy;
}

void* or_throw(void* pointer) { return pointer != nullptr ? pointer : throw std::bad_alloc(); }

}  // namespace

using Size = std::size_t;
using Align = std::align_val_t;
using NoThrow = const std::nothrow_t&;

// The names are mangled: nw and dl are the single forms, na and da those for arrays.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_NEW(code, op)                                                                    \
  LINPOINT_HOOK(void*, _Z##code##m, Size size) {                                                  \
    return exploring() ? or_throw(aligned(size, kUsual, LINPOINT_CALLER)) : op(size);             \
  }                                                                                               \
  LINPOINT_HOOK(void*, _Z##code##mRKSt9nothrow_t, Size size, NoThrow tag) {                       \
    return exploring() ? aligned(size, kUsual, LINPOINT_CALLER) : op(size, tag);                  \
  }                                                                                               \
  LINPOINT_HOOK(void*, _Z##code##mSt11align_val_t, Size size, Align align) {                      \
    return exploring() ? or_throw(aligned(size, Size(align), LINPOINT_CALLER)) : op(size, align); \
  }                                                                                               \
  LINPOINT_HOOK(void*, _Z##code##mSt11align_val_tRKSt9nothrow_t, Size size, Align align,          \
                NoThrow tag) {                                                                    \
    return exploring() ? aligned(size, Size(align), LINPOINT_CALLER) : op(size, align, tag);      \
  }
#define LINPOINT_DELETE(code, op)                                                                 \
  LINPOINT_HOOK(void, _Z##code##Pv, void* p) {                                                    \
    if (!free_if_ours(p, LINPOINT_CALLER)) op(p);                                                 \
  }                                                                                               \
  LINPOINT_HOOK(void, _Z##code##Pvm, void* p, Size) {                                             \
    if (!free_if_ours(p, LINPOINT_CALLER)) op(p);                                                 \
  }                                                                                               \
  LINPOINT_HOOK(void, _Z##code##PvSt11align_val_t, void* p, Align align) {                        \
    if (!free_if_ours(p, LINPOINT_CALLER)) op(p, align);                                          \
  }                                                                                               \
  LINPOINT_HOOK(void, _Z##code##PvmSt11align_val_t, void* p, Size, Align align) {                 \
    if (!free_if_ours(p, LINPOINT_CALLER)) op(p, align);                                          \
  }                                                                                               \
  LINPOINT_HOOK(void, _Z##code##PvRKSt9nothrow_t, void* p, NoThrow) {                             \
    if (!free_if_ours(p, LINPOINT_CALLER)) op(p);                                                 \
  }                                                                                               \
  LINPOINT_HOOK(void, _Z##code##PvSt11align_val_tRKSt9nothrow_t, void* p, Align align, NoThrow) { \
    if (!free_if_ours(p, LINPOINT_CALLER)) op(p, align);                                          \
  }
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_NEW(nw, ::operator new)
LINPOINT_NEW(na, ::operator new[])
LINPOINT_DELETE(dl, ::operator delete)
LINPOINT_DELETE(da, ::operator delete[])

LINPOINT_HOOK(void*, malloc, Size size) { return aligned(size, kUsual, LINPOINT_CALLER); }
LINPOINT_HOOK(void*, aligned_alloc, Size align, Size size) {
  return aligned(size, align, LINPOINT_CALLER);
}
LINPOINT_HOOK(void*, memalign, Size align, Size size) {
  return aligned(size, align, LINPOINT_CALLER);
}

LINPOINT_HOOK(int, posix_memalign, void** out, Size align, Size size) {
  if (!std::has_single_bit(align) || align < sizeof(void*)) return EINVAL;
  *out = aligned(size, align, LINPOINT_CALLER);
  return *out != nullptr ? 0 : ENOMEM;
}

LINPOINT_HOOK(void*, calloc, Size count, Size each) {
  Size size = 0;
  void* pointer =
      __builtin_mul_overflow(count, each, &size) ? nullptr : aligned(size, kUsual, LINPOINT_CALLER);
  return pointer != nullptr ? std::memset(pointer, 0, size) : nullptr;
}

LINPOINT_HOOK(void, free, void* p) {
  if (!free_if_ours(p, LINPOINT_CALLER)) std::free(p);
}

LINPOINT_HOOK(void*, valloc, Size size) { return aligned(size, kPage, LINPOINT_CALLER); }
LINPOINT_HOOK(void*, pvalloc, Size size) {
  return aligned(round_up(size, kPage), kPage, LINPOINT_CALLER);
}

LINPOINT_HOOK(void*, realloc, void* old, Size size) {
  return reallocate(old, size, LINPOINT_CALLER);
}

LINPOINT_HOOK(void*, reallocarray, void* old, Size count, Size each) {
  Size size = 0;
  if (__builtin_mul_overflow(count, each, &size)) return fail_with(ENOMEM), nullptr;
  return reallocate(old, size, LINPOINT_CALLER);
}

LINPOINT_HOOK(Size, malloc_usable_size, void* p) {
  const auto address = reinterpret_cast<std::uintptr_t>(p);
  if (!exploring() || !Heap::holds(address)) return malloc_usable_size(p);
  const Heap& heap = execution().memory().heap();
  return heap[heap.block_at(address)].size;
}

LINPOINT_HOOK(char*, strdup, const char* text) {
  return duplicate(text, std::strlen(text), LINPOINT_CALLER);
}
LINPOINT_HOOK(char*, strndup, const char* text, Size most) {
  return duplicate(text, strnlen(text, most), LINPOINT_CALLER);
}

LINPOINT_HOOK(void*, mmap, void* p, Size size, int protection, int flags, int file, off_t offset) {
  return exploring() ? execution().mappings().map(p, size, protection, flags, file, offset)
                     : mmap(p, size, protection, flags, file, offset);
}

LINPOINT_HOOK(void*, mmap64, void* p, Size size, int protection, int flags, int file,
              off_t offset) {
  return linpoint_hook_mmap(p, size, protection, flags, file, offset);
}

LINPOINT_HOOK(int, munmap, void* p, Size size) {
  return exploring() ? execution().mappings().unmap(p, size) : munmap(p, size);
}

LINPOINT_HOOK(void*, mremap, void* p, Size size, Size new_size, int flags, ...) {
  std::va_list list;
  va_start(list, flags);
  void* const target = (flags & MREMAP_FIXED) != 0 ? va_arg(list, void*) : nullptr;
  va_end(list);
  return exploring() ? execution().mappings().remap(p, size, new_size, flags, target)
                     : mremap(p, size, new_size, flags, target);
}

}  // namespace linpoint::detail
