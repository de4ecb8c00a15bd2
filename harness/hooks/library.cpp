// The only stand-ins for parts of libstdc++. Its locks, waits and threads need none, since they
// call libc. These do what we could not see:
//   - the links of a std::list are changed in prebuilt code, which would hide a race on them;
//   - std::random_device asks the processor, so a run would not repeat;
//   - from version 16 on, a wait on an atomic loads it in prebuilt code, which would hide an
//   acquire.
#include <dlfcn.h>

#include <cstring>
#include <random>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"

namespace linpoint::detail {

struct WaitResult {
  std::uint64_t value;
  std::uint8_t flags;
};

namespace {

/// The links of a std::list node.
struct Links {
  Links* next;
  Links* previous;
};

Links* follow(Links* const& link, const void* pc) {
  announce(&link, sizeof(void*), Access::read, pc);
  return link;
}

void point(Links*& link, Links* target, const void* pc) {
  announce(&link, sizeof(void*), Access::write, pc);
  link = target;
}

void join(Links* first, Links* second, const void* pc) {
  point(first->next, second, pc);
  point(second->previous, first, pc);
}

/// Waits as the library does, but withholds the value that it loaded. The caller then loads that
/// itself, in instrumented code.
WaitResult wait_without_value(const char* name, void* address, void* arguments, void* deadline) {
  constexpr std::uint8_t kHasValue = 1;
  if (exploring()) Accesses(*running().run).prebuilt_code();
  void* const real = [&] {
    const OwnCode own_code;
    return dlsym(RTLD_DEFAULT, name);
  }();
  WaitResult result =
      reinterpret_cast<WaitResult (*)(void*, void*, void*)>(real)(address, arguments, deadline);
  result.flags &= static_cast<std::uint8_t>(~kHasValue);
  return result;
}

}  // namespace

// ---- Waits on an atomic, which latches, semaphores and barriers use too ----

#define LINPOINT_ATOMIC_WAIT(name)                                                  \
  LINPOINT_HOOK(WaitResult, name, void* address, void* arguments, void* deadline) { \
    return wait_without_value(#name, address, arguments, deadline);                 \
  }
LINPOINT_ATOMIC_WAIT(_ZNSt8__detail11__wait_implEPKvRNS_16__wait_args_baseE)
// clang-format off
LINPOINT_ATOMIC_WAIT(_ZNSt8__detail17__wait_until_implEPKvRNS_16__wait_args_baseERKNSt6chrono8durationIlSt5ratioILl1ELl1000000000EEEE)
// clang-format on

// ---- std::list: insert, erase and splice ----

LINPOINT_HOOK(void, _ZNSt8__detail15_List_node_base7_M_hookEPS0_, Links* node, Links* successor) {
  const void* const pc = LINPOINT_CALLER;
  Links* const predecessor = follow(successor->previous, pc);
  point(node->next, successor, pc);
  point(node->previous, predecessor, pc);
  point(predecessor->next, node, pc);
  point(successor->previous, node, pc);
}

LINPOINT_HOOK(void, _ZNSt8__detail15_List_node_base9_M_unhookEv, Links* node) {
  const void* const pc = LINPOINT_CALLER;
  Links* const successor = follow(node->next, pc);
  join(follow(node->previous, pc), successor, pc);
}

LINPOINT_HOOK(void, _ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_, Links* successor,
              Links* first, Links* end) {
  if (successor == end) return;
  const void* const pc = LINPOINT_CALLER;
  Links* const last = follow(end->previous, pc);
  join(follow(first->previous, pc), end, pc);
  join(follow(successor->previous, pc), first, pc);
  join(last, successor, pc);
}

// ---- std::random_device ----

// A real one questions the processor as it starts, which is slow in a virtual machine. One whose
// file, function and descriptor are all zero needs no closing.
LINPOINT_HOOK(void,
              _ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE,
              void* device, const void* /*token*/) {
  std::memset(device, 0, 3 * sizeof(void*));
}

LINPOINT_HOOK(unsigned, _ZNSt13random_device9_M_getvalEv, void* /*device*/) {
  return exploring() ? static_cast<unsigned>(runtime().dice(*running().run).next())
                     : std::random_device()();
}

}  // namespace linpoint::detail
