// Concurrency Kit (github.com/concurrencykit/ck), version 0.7.1, as Debian 12 packages it.
// Its other two bugs have subjects in ../real_libraries/ck.cpp.
//
// explore bug/ck-fifo-empty --scenario 'enqueue(1) enqueue(2); dequeue() | dequeue() enqueue(3)'
//     --seed 1 --time 1m
//   FAIL bug/ck-fifo-empty: the queue was reported empty while it was not (false-empty), needs sc
//   A dequeue reads the head (ck_fifo.h:364) and pauses. That node is dequeued, and comes back as
//   the tail. The dequeue finds that its head is the tail, and does not check that it is still the
//   head.

#define CK_USE_CC_BUILTINS 0  // Only its assembly has the double-width CAS.
#include <ck_pr.h>

#include <atomic>
#include <forward_list>
#include <mutex>
#include <type_traits>

// The library loads a pointer with a plain move in assembly, which explore cannot see. This is the
// same move, written so that explore can switch threads between two of them.
#undef ck_pr_load_ptr
#define ck_pr_load_ptr(at) __atomic_load_n(at, __ATOMIC_ACQUIRE)
// These C headers convert from void* to other pointers, which C++ forbids.
#define ck_pr_fas_ptr(at, to) \
  static_cast<std::remove_cvref_t<decltype(*(at))>>(ck_pr_fas_ptr(at, to))
#include <ck_fifo.h>

#include <linpoint/linpoint.hpp>

namespace {

/// Nodes stay allocated while the queue lives, as the library requires. The one that a dequeue
/// gave back last is the next to be used.
class Fifo {
 public:
  Fifo() { ck_fifo_mpmc_init(&fifo_, node()); }
  void enqueue(void* value) { ck_fifo_mpmc_enqueue(&fifo_, node(), value); }
  bool dequeue(void*& out) {
    ck_fifo_mpmc_entry* garbage = nullptr;
    if (!ck_fifo_mpmc_dequeue(&fifo_, &out, &garbage)) return false;
    spare_ = garbage;
    return true;
  }

 private:
  ck_fifo_mpmc_entry* node() {
    if (ck_fifo_mpmc_entry* spare = spare_.exchange(nullptr)) return spare;
    const std::scoped_lock lock(mutex_);
    return &nodes_.emplace_front();
  }

  std::mutex mutex_;
  std::forward_list<ck_fifo_mpmc_entry> nodes_;
  std::atomic<ck_fifo_mpmc_entry*> spare_;
  ck_fifo_mpmc fifo_;
};

// The library orders its accesses with assembly, so only their interleavings are tested.
const linpoint::Subject subject = linpoint::queue<Fifo>("bug/ck-fifo-empty")
                                      .enqueue(&Fifo::enqueue)
                                      .dequeue(&Fifo::dequeue)
                                      .memory("sc");

}  // namespace
