// A Michael-Scott queue and a Treiber stack that never free a node. They are both C11 and C++, so
// that a model checker for C can run the same code. A take returns 0 if there is nothing.
#pragma once

#ifdef __cplusplus
#include <atomic>
#include <cstdlib>
#define ATOMIC(type) std::atomic<type>
#define ORDER(name) std::memory_order_##name
#define INIT(x, value) (x).store(value, ORDER(relaxed))
#else
#include <stdatomic.h>
#include <stdlib.h>
#define ATOMIC(type) _Atomic(type)
#define ORDER(name) memory_order_##name
#define INIT(x, value) atomic_init(&(x), value)
#endif
#define LOAD(x) atomic_load_explicit(&(x), ORDER(acquire))
#define CAS(x, from, to) \
  atomic_compare_exchange_strong_explicit(&(x), &(from), to, ORDER(acq_rel), ORDER(acquire))

// NOLINTBEGIN: it must stay C.
struct node {
  int value;
  ATOMIC(struct node*) next;
};
static ATOMIC(struct node*) head, tail, top;

static struct node* make_node(int value) {
  struct node* node = (struct node*)malloc(sizeof *node);
  node->value = value;
  INIT(node->next, (struct node*)0);
  return node;
}

static void reset(void) {
  struct node* sentinel = make_node(0);
  INIT(head, sentinel);
  INIT(tail, sentinel);
  INIT(top, (struct node*)0);
}

static void enqueue(int value) {
  struct node* node = make_node(value);
  for (;;) {
    struct node* last = LOAD(tail);
    struct node* next = LOAD(last->next);
    if (next) {
      CAS(tail, last, next);
    } else if (CAS(last->next, next, node)) {
      CAS(tail, last, node);
      return;
    }
  }
}

static int dequeue(void) {
  for (;;) {
    struct node* first = LOAD(head);
    struct node* next = LOAD(first->next);
    if (!next) return 0;
    if (CAS(head, first, next)) return next->value;
  }
}

static void push(int value) {
  struct node* node = make_node(value);
  for (;;) {
    struct node* old = LOAD(top);
    atomic_store_explicit(&node->next, old, ORDER(relaxed));
    if (CAS(top, old, node)) return;
  }
}

static int pop(void) {
  for (;;) {
    struct node* old = LOAD(top);
    if (!old) return 0;
    struct node* next = atomic_load_explicit(&old->next, ORDER(relaxed));
    if (CAS(top, old, next)) return old->value;
  }
}
// NOLINTEND
