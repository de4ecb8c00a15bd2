// Concurrency Kit 0.7.1, as Debian 12 packages it. Two subjects show bugs:
//
// explore bug/ck-fifo-reuse --seed 1 --time 1m
//     --scenario 'enqueue(1) enqueue(2) | enqueue(3) dequeue() enqueue(4)'
//   FAIL value 2 came out of the queue ahead of 1 (reordered), needs sc
//
// explore bug/ck-stack-batch --seed 1 --time 1m
//     --scenario 'push(1) push(2); pop() | pop_all() push(3)'
//   FAIL value 1 came out of the stack more often than it went in (duplicated), needs sc
#define CK_USE_CC_BUILTINS 0  // Only its assembly has the double-width CAS.
#include <ck_pr.h>

#include <atomic>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

// These C headers convert from void* and from false to other pointers, which C++ forbids.
#undef ck_pr_load_ptr
#define ck_pr_load_ptr(at) static_cast<std::remove_cvref_t<decltype(*(at))>>(ck_pr_md_load_ptr(at))
#define ck_pr_fas_ptr(at, to) \
  static_cast<std::remove_cvref_t<decltype(*(at))>>(ck_pr_fas_ptr(at, to))
#include <ck_fifo.h>
#include <ck_stack.h>

#include <linpoint/linpoint.hpp>

namespace {

/// Nodes stay allocated while their structure lives, as the library requires. The one that was
/// given back last is the next to be used.
template <class Entry>
class Pool {
 public:
  struct Node : Entry {
    int item;
    Node* older;
  };

  ~Pool() {
    for (Node* node = newest_; node != nullptr;) delete std::exchange(node, node->older);
  }
  Node* get() {
    if (Node* node = spare_.exchange(nullptr)) return node;
    auto* node = new Node();
    node->older = newest_.exchange(node);
    return node;
  }
  void put(Entry* entry) { spare_ = static_cast<Node*>(entry); }

 private:
  std::atomic<Node*> newest_;
  std::atomic<Node*> spare_;
};

struct Fifo {
  explicit Fifo(bool reuse) : reuse(reuse) { ck_fifo_mpmc_init(&fifo, pool.get()); }
  void enqueue(void* value) { ck_fifo_mpmc_enqueue(&fifo, pool.get(), value); }
  bool dequeue(void*& out) {
    ck_fifo_mpmc_entry* garbage = nullptr;
    if (!ck_fifo_mpmc_dequeue(&fifo, &out, &garbage)) return false;
    if (reuse) pool.put(garbage);
    return true;
  }

  bool reuse;
  Pool<ck_fifo_mpmc_entry> pool;
  ck_fifo_mpmc fifo;
};

struct Stack {
  using Node = Pool<ck_stack_entry>::Node;

  void push(int value) {
    Node* node = pool.get();
    node->item = value;
    ck_stack_push_mpmc(&stack, node);
  }
  std::optional<int> pop() {
    auto* node = static_cast<Node*>(ck_stack_pop_mpmc(&stack));
    if (node == nullptr) return std::nullopt;
    const int value = node->item;
    pool.put(node);
    return value;
  }
  std::vector<int> pop_all() {
    ck_stack_entry* top = ck_stack_batch_pop_mpmc(&stack);
    std::vector<int> values;
    for (ck_stack_entry* entry = top; entry != nullptr; entry = entry->next) {
      values.push_back(static_cast<Node*>(entry)->item);
    }
    pool.put(top);
    return values;
  }

  Pool<ck_stack_entry> pool;
  alignas(16) ck_stack stack{};
};

// The library orders its accesses with assembly, so only their interleavings are tested.
auto fifo(std::string_view name, bool reuse) {
  return linpoint::queue<Fifo>(name)
      .construct(reuse)
      .enqueue(&Fifo::enqueue)
      .dequeue(&Fifo::dequeue)
      .memory("sc");
}

auto stack(std::string_view name) {
  return linpoint::stack<Stack>(name).push(&Stack::push).pop(&Stack::pop).memory("sc");
}

const linpoint::Subject subjects[] = {
    // An enqueue resets the generation of a reused node, so another's stale CAS can succeed.
    fifo("bug/ck-fifo-reuse", true).spurious_empty(),
    fifo("ck/fifo_mpmc", false).lock_free(),
    // A batch pop leaves the generation as it was, so a pop's stale CAS can succeed.
    stack("bug/ck-stack-batch").pop_all(&Stack::pop_all),
    stack("ck/stack").lock_free(),
};

}  // namespace
