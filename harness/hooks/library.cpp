// The parts of libstdc++'s prebuilt code that relink, lock or wait, where explore could not see.
// The library keeps them private, so they go by their mangled names.
#include "harness/hooks/sync.hpp"

namespace linpoint::detail {
namespace {

/// The links of a std::list node.
struct Links {
  Links* next;
  Links* previous;
};

Links* follow(Links* const& link, const void* pc) {
  return announce(&link, sizeof(void*), Access::read, pc), link;
}

void point(Links*& link, Links* target, const void* pc) {
  announce(&link, sizeof(void*), Access::write, pc);
  link = target;
}

void join(Links* first, Links* second, const void* pc) {
  point(first->next, second, pc);
  point(second->previous, first, pc);
}

void lock_pointers(const void* pc) { lock_mutex(&runtime().library_mutex, pc); }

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

// ---- std::atomic_load and its kin on a shared_ptr, which take a lock ----

extern "C" {
void _ZNSt10_Sp_lockerC1EPKv(void*, const void*);
void _ZNSt10_Sp_lockerC1EPKvS1_(void*, const void*, const void*);
void _ZNSt10_Sp_lockerD1Ev(void*);
}

LINPOINT_HOOK(void, _ZNSt10_Sp_lockerC1EPKv, void* locker, const void* one) {
  exploring() ? lock_pointers(LINPOINT_CALLER) : _ZNSt10_Sp_lockerC1EPKv(locker, one);
}

LINPOINT_HOOK(void, _ZNSt10_Sp_lockerC1EPKvS1_, void* locker, const void* one, const void* other) {
  exploring() ? lock_pointers(LINPOINT_CALLER) : _ZNSt10_Sp_lockerC1EPKvS1_(locker, one, other);
}

LINPOINT_HOOK(void, _ZNSt10_Sp_lockerD1Ev, void* locker) {
  if (!exploring()) return _ZNSt10_Sp_lockerD1Ev(locker);
  unlock_mutex(&runtime().library_mutex, LINPOINT_CALLER);
}

// ---- std::future, which waits on a futex ----

// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_FUTURE_WAIT(name)                                                           \
  extern "C" bool name(void*, int*, int, bool, long, long);                                  \
  LINPOINT_HOOK(bool, name, void* self, int* word, int value, bool timed, long s, long ns) { \
    if (!exploring()) return name(self, word, value, timed, s, ns);                          \
    const std::int64_t deadline = timed ? Runtime::at({s, ns}) : Wait::kForever;             \
    return wait_on_futex(word, value, deadline, LINPOINT_CALLER) != ETIMEDOUT;               \
  }
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
LINPOINT_FUTURE_WAIT(_ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE)
LINPOINT_FUTURE_WAIT(_ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE)
// clang-format on

extern "C" void _ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj(int*);
LINPOINT_HOOK(void, _ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj, int* word) {
  if (!exploring()) return _ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj(word);
  notify(word, kMostLogicalThreads, LINPOINT_CALLER);
}

}  // namespace linpoint::detail
