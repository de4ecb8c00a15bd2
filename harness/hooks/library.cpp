// The only stand-ins for parts of libstdc++. Its locks, waits and threads need none, since they
// call libc. These two call nothing that we could see:
//   - the links of a std::list are changed in prebuilt code, which would hide a race on them;
//   - std::random_device asks the processor, so a run would not repeat.
#include <cstring>
#include <random>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"

namespace linpoint::detail {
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

}  // namespace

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
