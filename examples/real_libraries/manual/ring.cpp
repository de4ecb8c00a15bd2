#include <linpoint/linpoint.hpp>
#define CK_USE_CC_BUILTINS 1  // Explore cannot see the loads and stores in its assembly.
#define false 0  // This C header uses false as a null pointer, which C++ forbids.
#include <ck_ring.h>
#undef false

struct Ring {
  Ring() { ck_ring_init(&ring, 4); }
  bool push(void* value) { return ck_ring_enqueue_mpmc(&ring, slots, value); }
  bool pop(void*& out) { return ck_ring_dequeue_mpmc(&ring, slots, &out); }
  ck_ring_t ring;
  ck_ring_buffer_t slots[4];
};
const linpoint::Subject subject = linpoint::queue<Ring>("ck/ring")
    .capacity(3).approximate().enqueue(&Ring::push).dequeue(&Ring::pop);
