#include <sched.h>

// With _LGPL_SOURCE the queue is inline, so that explore sees into it.
#define _LGPL_SOURCE
#define CDS_WFCQ_WAIT_SLEEP(milliseconds) sched_yield()
#include <urcu/wfcqueue.h>
#undef _LGPL_SOURCE

// The stack's inline code takes a transparent union, which C++ lacks. This converts as that would.
#include <urcu/lfstack.h>
struct StackPointer {
  StackPointer(cds_lfs_stack* stack) : _s(reinterpret_cast<__cds_lfs_stack*>(stack)) {}
  __cds_lfs_stack* _s;
};
#define cds_lfs_stack_ptr_t StackPointer
#include <urcu/static/lfstack.h>

#include <optional>
#include <vector>

#include <linpoint/linpoint.hpp>

namespace {

template <class Link>
struct Node : Link {
  explicit Node(int value) : Link{}, value(value) {}
  int value;
};

/// Frees a node that has left its structure, and returns its value.
template <class Link>
std::optional<int> take(Link* link) {
  if (link == nullptr) return std::nullopt;
  const auto* node = static_cast<Node<Link>*>(link);
  const int value = node->value;
  delete node;
  return value;
}

struct Queue {
  Queue() { cds_wfcq_init(&head, &tail); }
  ~Queue() { dequeue_all(); }
  void enqueue(int value) {
    cds_wfcq_enqueue(cds_wfcq_head_cast(&head), &tail, new Node<cds_wfcq_node>(value));
  }
  std::optional<int> dequeue() { return take(cds_wfcq_dequeue_blocking(&head, &tail)); }
  std::vector<int> dequeue_all() {
    cds_wfcq_head own_head;
    cds_wfcq_tail own_tail;
    cds_wfcq_init(&own_head, &own_tail);
    cds_wfcq_splice_blocking(&own_head, &own_tail, &head, &tail);
    std::vector<int> values;
    while (auto value = take(cds_wfcq_dequeue_blocking(&own_head, &own_tail))) {
      values.push_back(*value);
    }
    return values;
  }
  bool empty() { return cds_wfcq_empty(cds_wfcq_head_cast(&head), &tail); }

  cds_wfcq_head head;
  cds_wfcq_tail tail;
};

struct Stack {
  Stack() { _cds_lfs_init(&stack); }
  ~Stack() {
    while (pop()) {
    }
  }
  void push(int value) { _cds_lfs_push(&stack, new Node<cds_lfs_node>(value)); }
  std::optional<int> pop() { return take(_cds_lfs_pop_blocking(&stack)); }
  bool empty() { return _cds_lfs_empty(&stack); }

  cds_lfs_stack stack;
};

const linpoint::Subject subjects[] = {
    linpoint::queue<Queue>("urcu/wfcqueue")
        .enqueue(&Queue::enqueue)
        .dequeue(&Queue::dequeue)
        .dequeue_all(&Queue::dequeue_all)
        .empty(&Queue::empty)
        .atomic_batches()
        .wait_free("enqueue"),
    linpoint::stack<Stack>("urcu/lfstack")
        .push(&Stack::push)
        .pop(&Stack::pop)
        .empty(&Stack::empty)
        .lock_free("push"),
};

}  // namespace
