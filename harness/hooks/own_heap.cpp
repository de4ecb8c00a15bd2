// Keeps the blocks of the execution's heap away from the real allocator.
//
// A string or a vector that the twin made can be freed by code in a prebuilt library, which no hook
// reaches. So every form of `delete` is replaced in the whole program. All of them are needed,
// because a sanitizer or another allocator does not pass the sized forms on to the plain one. Any
// other pointer goes where it would have gone. A program's own replacements win over these.
#include "harness/hooks/own_heap.hpp"

#include <dlfcn.h>

#include <atomic>
#include <cstdlib>
#include <new>

#include "harness/hooks/hook.hpp"

void operator delete(void* p, std::size_t size) noexcept;  // Clang does not declare it.

namespace linpoint::detail {

static std::atomic<bool> saw_null;

bool delete_is_ours() {
  void (*volatile const operation)(void*, std::size_t) = ::operator delete;
  saw_null = false;
  operation(nullptr, 0);
  return saw_null;
}

bool free_if_ours(void* pointer, const void* pc) {
  if (pointer == nullptr) saw_null.store(true, std::memory_order_relaxed);
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  // A wild pointer could corrupt the real allocator.
  if (exploring() && execution().memory().is_stack_or_static(address))
    execution().crash("freed memory that is not from the heap");
  if (!Heap::holds(address)) return false;
  if (exploring()) execution().free(pointer, pc);
  return true;
}

}  // namespace linpoint::detail

// Where the program is linked statically there is no next definition, and `fallback` does what the
// standard library's would.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_REPLACE(op, symbol, parameters, arguments, fallback)                        \
  [[gnu::weak]] void op parameters noexcept {                                                \
    if (linpoint::detail::free_if_ours(p, LINPOINT_CALLER)) return;                          \
    static const auto next = reinterpret_cast<void(*) parameters>(dlsym(RTLD_NEXT, symbol)); \
    next != nullptr ? next arguments : fallback;                                             \
  }
#define LINPOINT_REPLACE_ALL(op, code, plain, aligned)                                    \
  LINPOINT_REPLACE(op, "_Z" code "Pv", (void* p), (p), plain)                             \
  LINPOINT_REPLACE(op, "_Z" code "Pvm", (void* p, std::size_t size), (p, size), op(p))    \
  LINPOINT_REPLACE(op, "_Z" code "PvSt11align_val_t", (void* p, std::align_val_t align),  \
                   (p, align), aligned)                                                   \
  LINPOINT_REPLACE(op, "_Z" code "PvmSt11align_val_t",                                    \
                   (void* p, std::size_t size, std::align_val_t align), (p, size, align), \
                   op(p, align))
// NOLINTEND(bugprone-macro-parentheses)

LINPOINT_REPLACE_ALL(operator delete, "dl", std::free(p), std::free(p))
LINPOINT_REPLACE_ALL(operator delete[], "da", operator delete(p), operator delete(p, align))
