// Allocation. Under explore it comes from the scheduler's heap.
#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kUsual = alignof(std::max_align_t);

/// Returns false if the pointer is for the real allocator, which a wild one could corrupt.
bool scheduled_free(void* pointer, const void* pc) {
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  if (Scheduler::active != nullptr && Scheduler::active->is_stack_or_static(address))
    Scheduler::active->crash("freed memory that is not from the heap");
  if (!Heap::holds(address)) return false;
  if (Scheduler::active != nullptr) Scheduler::active->free(pointer, pc);
  return true;
}

void* aligned(std::size_t size, std::size_t alignment, const void* pc) {
  if (Scheduler::active != nullptr)
    return Scheduler::active->allocate(size, std::max(alignment, kUsual), pc);
  void* pointer = nullptr;
  return posix_memalign(&pointer, std::max(alignment, kUsual), size) == 0 ? pointer : nullptr;
}

void* or_throw(void* pointer) { return pointer != nullptr ? pointer : throw std::bad_alloc(); }

}  // namespace

using Size = std::size_t;
using Align = std::align_val_t;
using NoThrow = const std::nothrow_t&;

// The names are mangled: nw and dl are the single forms, na and da those for arrays.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_NEW(code, op)                                                                     \
  LINPOINT_HOOK(void*, _Z##code##m, Size size) {                                                   \
    return Scheduler::active ? or_throw(aligned(size, kUsual, LINPOINT_CALLER)) : op(size);        \
  }                                                                                                \
  LINPOINT_HOOK(void*, _Z##code##mRKSt9nothrow_t, Size size, NoThrow tag) {                        \
    return Scheduler::active ? aligned(size, kUsual, LINPOINT_CALLER) : op(size, tag);             \
  }                                                                                                \
  LINPOINT_HOOK(void*, _Z##code##mSt11align_val_t, Size size, Align align) {                       \
    return Scheduler::active ? or_throw(aligned(size, Size(align), LINPOINT_CALLER))               \
                             : op(size, align);                                                    \
  }                                                                                                \
  LINPOINT_HOOK(void*, _Z##code##mSt11align_val_tRKSt9nothrow_t, Size size, Align align,           \
                NoThrow tag) {                                                                     \
    return Scheduler::active ? aligned(size, Size(align), LINPOINT_CALLER) : op(size, align, tag); \
  }
#define LINPOINT_DELETE(code, op)                                                 \
  LINPOINT_HOOK(void, _Z##code##Pv, void* p) {                                    \
    if (!scheduled_free(p, LINPOINT_CALLER)) op(p);                               \
  }                                                                               \
  LINPOINT_HOOK(void, _Z##code##Pvm, void* p, Size) {                             \
    if (!scheduled_free(p, LINPOINT_CALLER)) op(p);                               \
  }                                                                               \
  LINPOINT_HOOK(void, _Z##code##PvSt11align_val_t, void* p, Align align) {        \
    if (!scheduled_free(p, LINPOINT_CALLER)) op(p, align);                        \
  }                                                                               \
  LINPOINT_HOOK(void, _Z##code##PvmSt11align_val_t, void* p, Size, Align align) { \
    if (!scheduled_free(p, LINPOINT_CALLER)) op(p, align);                        \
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
  if (!scheduled_free(p, LINPOINT_CALLER)) std::free(p);
}

LINPOINT_HOOK(void*, realloc, void* old, Size size) {
  const auto address = reinterpret_cast<std::uintptr_t>(old);
  if (Scheduler::active == nullptr || (old != nullptr && !Heap::holds(address)))
    return std::realloc(old, size);
  void* pointer = aligned(size, kUsual, LINPOINT_CALLER);
  if (pointer == nullptr || old == nullptr) return pointer;
  const Heap& heap = Scheduler::active->heap();
  std::memcpy(pointer, old, std::min(size, heap[heap.block_at(address)].size));
  scheduled_free(old, LINPOINT_CALLER);
  return pointer;
}

}  // namespace linpoint::detail

// A string or a vector that the twin made can be freed by code in a prebuilt library, which no hook
// reaches. Any other pointer goes where it would have gone. A program's own replacement wins over
// these.
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wsized-deallocation"
#endif
[[gnu::weak]] void operator delete(void* pointer) noexcept {
  if (linpoint::detail::scheduled_free(pointer, LINPOINT_CALLER)) return;
  static const auto next = reinterpret_cast<void (*)(void*)>(dlsym(RTLD_NEXT, "_ZdlPv"));
  next != nullptr ? next(pointer) : std::free(pointer);
}
