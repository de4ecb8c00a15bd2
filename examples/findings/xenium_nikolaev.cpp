// xenium (github.com/mpoeter/xenium), commit 3f08cea: the Nikolaev queues, which are in no release.
//
// explore bug/xenium-nikolaev-finalized --seed 1
//     --scenario 'enqueue(1..3); enqueue(4) dequeue()*4 | enqueue(5)'
//   FAIL value 5 went into the queue and never came out (lost), needs sc
//   A bit in a node's tail closes the node to pushes, and catchup erases that bit
//   (nikolaev_scq.hpp:243). A late push then succeeds in a node that the pops have left.
//
// explore bug/xenium-nikolaev-tail --memory sc --keep-going --seed 2 --time 10s
//     --scenario 'enqueue(1..4); enqueue(5) | dequeue()*5 | enqueue(6)'
//   FAIL node#1 was used after it was freed (use-after-free), needs sc
//   A pop retires the node that _tail still points to (nikolaev_queue.hpp:271). So a push can guard
//   that node after a scan has passed its hazard pointer. This is the second failure that is
//   reported: the first is the bug above.
//
// explore bug/xenium-nikolaev-bounded --scenario 'enqueue(1); dequeue() | dequeue()*4 enqueue(2)'
//     --seed 1
//   FAIL value 2 went into the queue and never came out (lost, by weak memory), needs c++
//   A pop advances _head and then reads an entry (nikolaev_scq.hpp:185 and 195). Another thread
//   frees that entry and then, in a push, reads _head (200 and 153). Each can miss the other's
//   write, so the push fills an entry that the pop has passed.

#include <cassert>  // xenium uses assert without including it.

#include <xenium/nikolaev_bounded_queue.hpp>
#include <xenium/nikolaev_queue.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>

#include <linpoint/linpoint.hpp>

namespace {

namespace policy = xenium::policy;

using Hazards = policy::reclaimer<xenium::reclamation::hazard_pointer<>>;
using Queue =
    xenium::nikolaev_queue<int, Hazards, policy::entries_per_node<4>, policy::pop_retries<0>>;
using Bounded = xenium::nikolaev_bounded_queue<int, policy::pop_retries<0>>;

// These hazard pointers scan whenever a node is retired. The default ones scan only after 100
// nodes, or when a thread ends.
using EagerHazards = policy::reclaimer<xenium::reclamation::hazard_pointer<>::with<
    policy::allocation_strategy<xenium::reclamation::hp_allocation::static_strategy<3, 0, 0>>>>;
using EagerQueue = Queue::with<EagerHazards>;

const linpoint::Subject subjects[] = {
    linpoint::queue<Queue>("bug/xenium-nikolaev-finalized")
        .enqueue(&Queue::push)
        .dequeue(&Queue::try_pop)
        .spurious_empty(),
    linpoint::queue<EagerQueue>("bug/xenium-nikolaev-tail")
        .enqueue(&EagerQueue::push)
        .dequeue(&EagerQueue::try_pop)
        .spurious_empty(),
    linpoint::queue<Bounded>("bug/xenium-nikolaev-bounded")
        .construct(2U)
        .enqueue(&Bounded::try_push)
        .dequeue(&Bounded::try_pop)
        .spurious(),
};

}  // namespace
