// xenium (github.com/mpoeter/xenium), commit 3f08cea: the deque, the Ramalhete and k-FIFO queues,
// and the sequence lock. Release 0.0.2 has all of these bugs too.
//
// explore bug/xenium-deque-growth --scenario 'push_back(1..2) pop_front()*2 push_back(3..5)'
//     --seed 1
//   FAIL value -1 came out of the deque, but had not gone in (phantom), needs sc
//   Growth computes an item's new place with % where it needs & (growing_circular_array.hpp:108).
//   The item is lost, and a pop returns a slot that was never written. One thread is enough.
//
// explore bug/xenium-deque-steal --seed 1
//   FAIL the program threw std::logic_error: the thief got the newest of three items (crash),
//     needs sc
//   A thief reads the old capacity (growing_circular_array.hpp:33). The owner grows the array, and
//   puts a new item in the slot that the thief then reads.
//
// explore bug/xenium-ramalhete-tail --memory sc --seed 1 --time 1m
//     --scenario 'enqueue(1) dequeue(); enqueue(2) | dequeue() | enqueue(3)'
//   FAIL node#1 was used after it was freed (use-after-free), needs sc
//   A pop retires the node that _tail still points to (ramalhete_queue.hpp:271). So a push can
//   guard that node after a scan has passed its hazard pointer. Without --memory sc, the search
//   first finds a form of the bug in which the push reads a stale _tail.
//
// explore bug/xenium-bounded-kfifo-region --seed 1
//     --scenario 'insert(1) poll() insert(3); insert(2) | poll() insert(4) poll()'
//   FAIL value 2 went into the bag and never came out (lost), needs sc
//   Once the tail has wrapped, not_in_valid_region is never true
//   (kirsch_bounded_kfifo_queue.hpp:357). So a late push leaves its value behind the head. The
//   queue chooses slots with rdtsc, so build this with linpoint_add_test, which simulates that.
//
// explore bug/xenium-bounded-kfifo-tag --scenario 'enqueue(1) dequeue() | enqueue(2) enqueue(3)'
//     --seed 1
//   FAIL value 3 came out of the queue ahead of 2 (reordered), needs sc
//   If only the head's tag has changed, a push takes a full queue for one with room
//   (kirsch_bounded_kfifo_queue.hpp:196), and moves the tail onto the head.
//
// explore bug/xenium-kfifo-null-head --scenario 'enqueue(1); dequeue() | dequeue()' --seed 1
//   FAIL the subject was killed by SIGSEGV (Segmentation fault) at kirsch_kfifo_queue.hpp:298
//     (crash, by weak memory), needs c++
//   A pop sees the new tail through a relaxed load (line 285). It then reads a stale null as the
//   next segment (352), and makes that the head.
//
// explore bug/xenium-seqlock-size --scenario 'write(1) read()' --seed 1
//   FAIL value 0 was seen after it had been overwritten (stale-read), needs sc
//   The lock copies only whole words (seqlock.hpp:232 and 254), so it drops the last four bytes of
//   a type of twelve. One thread is enough.

#include <cassert>  // xenium uses assert without including it.
#include <stdexcept>
#include <thread>

#include <xenium/chase_work_stealing_deque.hpp>
#include <xenium/kirsch_bounded_kfifo_queue.hpp>
#include <xenium/kirsch_kfifo_queue.hpp>
#include <xenium/ramalhete_queue.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>
#include <xenium/seqlock.hpp>

#include <linpoint/linpoint.hpp>

namespace {

namespace policy = xenium::policy;

using Deque = xenium::chase_work_stealing_deque<int, policy::capacity<2>>;

// The growth here also runs into the first bug. So this checks only for a result that the first
// bug cannot give: that the thief gets the item that was pushed after the growth.
void steal_during_growth() {
  Deque deque;
  int items[5];
  int* stolen = nullptr;
  for (int i = 0; i < 4; ++i) {
    deque.try_push(&items[i]);
    if (i < 2 && !deque.try_steal(stolen)) throw std::logic_error("a lone steal failed");
  }
  std::thread thief([&] {
    if (!deque.try_steal(stolen)) stolen = nullptr;
  });
  deque.try_push(&items[4]);
  thief.join();
  if (stolen == &items[4]) throw std::logic_error("the thief got the newest of three items");
}

using Hazards = policy::reclaimer<xenium::reclamation::hazard_pointer<>>;
using Ramalhete =
    xenium::ramalhete_queue<int*, Hazards, policy::entries_per_node<1>, policy::pop_retries<0>>;

// These are constructed with k, and the bounded one also with its number of segments. They may
// reorder values by up to k - 1 places, so each is a queue if k is 1, and else is tested as a bag.
using BoundedKfifo = xenium::kirsch_bounded_kfifo_queue<int*>;
using Kfifo = xenium::kirsch_kfifo_queue<int*, Hazards>;

struct Point {
  int x = 0;
  int y = 0;
  int z = 0;
};
using Seqlock = xenium::seqlock<Point>;

const linpoint::Subject subjects[] = {
    linpoint::deque<Deque>("bug/xenium-deque-growth")
        .push_back(&Deque::try_push)
        .pop_back(&Deque::try_pop)
        .pop_front(&Deque::try_steal)
        .threads(1),
    linpoint::program("bug/xenium-deque-steal", steal_during_growth),
    linpoint::queue<Ramalhete>("bug/xenium-ramalhete-tail")
        .enqueue(&Ramalhete::push)
        .dequeue(&Ramalhete::try_pop)
        .spurious_empty(),
    linpoint::bag<BoundedKfifo>("bug/xenium-bounded-kfifo-region")
        .construct(2U, 3U)
        .insert(&BoundedKfifo::try_push)
        .poll(&BoundedKfifo::try_pop)
        .spurious(),
    linpoint::queue<BoundedKfifo>("bug/xenium-bounded-kfifo-tag")
        .construct(1U, 2U)
        .enqueue(&BoundedKfifo::try_push)
        .dequeue(&BoundedKfifo::try_pop)
        .spurious(),
    linpoint::queue<Kfifo>("bug/xenium-kfifo-null-head")
        .construct(1U)
        .enqueue(&Kfifo::push)
        .dequeue(&Kfifo::try_pop)
        .spurious_empty(),
    linpoint::atomic_register<Seqlock>("bug/xenium-seqlock-size")
        .construct(Point())
        .read([](Seqlock& lock) { return lock.load().z; })
        .write([](Seqlock& lock, int value) {
          lock.store({value, value, value});
        }),
};

}  // namespace
