// Plain accesses: those that the compiler instruments, and those in library calls that it does not.
#include <alloca.h>

#include <algorithm>
#include <cstring>

#include "harness/hooks/hook.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostHeld = std::size_t{1} << 20;

/// A real copy is not atomic, so another thread may run between its pieces.
void* copy(void* to, const void* from, std::size_t size, const void* pc) {
  if (running().skipped.size == SIZE_MAX) return std::memmove(to, from, size);
  const bool overlap = Range{reinterpret_cast<std::uintptr_t>(from), size}.holds(
      reinterpret_cast<std::uintptr_t>(to));
  const std::size_t piece = overlap ? size : std::max<std::size_t>(8, size / 32 * 8);
  void* const held = piece <= kMostHeld ? alloca(piece) : nullptr;
  for (std::size_t done = 0; done < size; done += piece) {
    const std::size_t length = std::min(piece, size - done);
    const char* const source = static_cast<const char*>(from) + done;
    char* const target = static_cast<char*>(to) + done;
    announce(source, length, Access::read, pc);
    const void* const value = held != nullptr ? std::memcpy(held, source, length) : source;
    announce(target, length, Access::write, pc);
    std::memmove(target, value, length);
  }
  return to;
}

void announce_volatile(const void* address, std::size_t size, Access::Kind kind, const void* pc) {
  if (Accesses::can_skip(address)) return;
  exploring()
      ? Accesses(*running().run)
            .plain({.address = address, .size = size, .kind = kind, .pc = pc, .is_volatile = true})
      : maybe_delay();
}

void* fill(void* to, int byte, std::size_t size, const void* pc) {
  if (size != 0) announce(to, size, Access::write, pc);
  return std::memset(to, byte, size);
}

bool as_version_2() { return exploring() && running().run->rules.as_version_2; }

[[gnu::noinline]] void submit_in_full(const volatile void* address, std::size_t size,
                                      Access::Kind kind, const void* pc, Run& run) {
  Accesses(run).plain({address, size, kind, pc});
}

[[gnu::noinline]] void enter_function(const void* caller) {
  if (Run* const run = running().run) run->self().callers.push_back(caller);
}

[[gnu::noinline]] void leave_function() {
  Run* const run = running().run;
  if (run == nullptr || run->self().callers.empty()) return;
  const void* const caller = run->self().callers.back();
  run->self().callers.pop_back();
  if (code_at(caller) == Code::unknown) enter_prebuilt(*run, Code::unknown, {nullptr, caller});
}

}  // namespace

[[gnu::noinline]] void submit_plain(const volatile void* address, std::size_t size,
                                    Access::Kind kind, const void* pc) {
  Run* const run = running().run;
  if (run == nullptr) return maybe_delay();
  if (!run->submit_alone(address)) return submit_in_full(address, size, kind, pc, *run);
  if (kind == Access::write) run->scheduler.memory_changed();
}

#define LINPOINT_PLAIN(prefix, size)                                    \
  LINPOINT_HOOK(void, __tsan_##prefix##read##size, void* p) {           \
    announce(p, size, Access::read, LINPOINT_CALLER);                   \
  }                                                                     \
  LINPOINT_HOOK(void, __tsan_##prefix##write##size, void* p) {          \
    announce(p, size, Access::write, LINPOINT_CALLER);                  \
  }                                                                     \
  LINPOINT_HOOK(void, __tsan_##prefix##volatile_read##size, void* p) {  \
    announce_volatile(p, size, Access::read, LINPOINT_CALLER);          \
  }                                                                     \
  LINPOINT_HOOK(void, __tsan_##prefix##volatile_write##size, void* p) { \
    announce_volatile(p, size, Access::write, LINPOINT_CALLER);         \
  }

#define LINPOINT_SIZE(size) LINPOINT_PLAIN(, size) LINPOINT_PLAIN(unaligned_, size)
LINPOINT_SIZE(1)
LINPOINT_SIZE(2)
LINPOINT_SIZE(4)
LINPOINT_SIZE(8)
LINPOINT_SIZE(16)

LINPOINT_HOOK(void, __tsan_read_range, void* p, std::size_t size) {
  announce(p, size, Access::read, LINPOINT_CALLER);
}
LINPOINT_HOOK(void, __tsan_write_range, void* p, std::size_t size) {
  announce(p, size, Access::write, LINPOINT_CALLER);
}
LINPOINT_HOOK(void, __tsan_vptr_read, void* p) {
  announce(p, sizeof p, Access::read, LINPOINT_CALLER);
}
LINPOINT_HOOK(void, __tsan_vptr_update, void* p, void* next) {
  // A destructor that stores the value that is there already races with nobody.
  const bool idle = exploring() && !running().run->rules.as_version_2 && !Accesses::can_skip(p) &&
                    *static_cast<void**>(p) == next;
  announce(p, sizeof p, idle ? Access::read : Access::write, LINPOINT_CALLER);
}

#define LINPOINT_UNALIGNED(bits)                                                               \
  LINPOINT_HOOK(std::uint##bits##_t, __sanitizer_unaligned_load##bits, const void* p) {        \
    std::uint##bits##_t value = 0;                                                             \
    copy(&value, p, sizeof value, LINPOINT_CALLER);                                            \
    return value;                                                                              \
  }                                                                                            \
  LINPOINT_HOOK(void, __sanitizer_unaligned_store##bits, void* p, std::uint##bits##_t value) { \
    copy(p, &value, sizeof value, LINPOINT_CALLER);                                            \
  }
LINPOINT_UNALIGNED(16)
LINPOINT_UNALIGNED(32)
LINPOINT_UNALIGNED(64)

#define LINPOINT_COPY(name)                                                  \
  LINPOINT_HOOK(void*, name, void* to, const void* from, std::size_t size) { \
    return copy(to, from, size, LINPOINT_CALLER);                            \
  }
#define LINPOINT_FILL(name)                                          \
  LINPOINT_HOOK(void*, name, void* to, int byte, std::size_t size) { \
    return fill(to, byte, size, LINPOINT_CALLER);                    \
  }
LINPOINT_COPY(memcpy)
LINPOINT_COPY(memmove)
LINPOINT_COPY(__tsan_memcpy)
LINPOINT_COPY(__tsan_memmove)
LINPOINT_FILL(memset)
LINPOINT_FILL(__tsan_memset)

// From cmake/twin_prelude.h. In a schedule of version 2, these are no steps.
LINPOINT_HOOK(void*, linpoint_builtin_memmove, void* to, const void* from, std::size_t size) {
  return as_version_2() ? std::memmove(to, from, size) : copy(to, from, size, LINPOINT_CALLER);
}
LINPOINT_HOOK(void*, linpoint_builtin_memset, void* to, int byte, std::size_t size) {
  return as_version_2() ? std::memset(to, byte, size) : fill(to, byte, size, LINPOINT_CALLER);
}

LINPOINT_HOOK(void, __tsan_func_entry, const void* caller) {
  if (running().keeps_callers) enter_function(caller);
}

LINPOINT_HOOK(void, __tsan_func_exit, ) {
  if (running().keeps_callers) leave_function();
}

}  // namespace linpoint::detail
