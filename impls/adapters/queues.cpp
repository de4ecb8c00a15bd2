#include <linpoint/subject.hpp>

#include "impls/buggy/queue_aba.hpp"
#include "impls/buggy/queue_lost_enqueue.hpp"
#include "impls/buggy/queue_lost_wakeup.hpp"
#include "impls/buggy/queue_missing_release.hpp"
#include "impls/buggy/queue_no_helping.hpp"
#include "impls/buggy/queue_unlocked_enqueue.hpp"
#include "impls/queue/blocking.hpp"
#include "impls/queue/michael_scott.hpp"
#include "impls/queue/mutex.hpp"
#include "impls/queue/spsc_linked.hpp"
#include "impls/queue/spsc_ring.hpp"
#include "impls/queue/two_lock.hpp"

namespace impls {
namespace {

template <class Queue>
auto queue(std::string_view name) {
  return linpoint::queue<Queue>(name).enqueue(&Queue::enqueue).dequeue([](Queue& q) {
    return q.dequeue();
  });
}

template <class Queue>
auto blocking_queue(std::string_view name) {
  constexpr int kCapacity = 2;
  return linpoint::queue<Queue>(name)
      .construct(std::size_t{kCapacity})
      .capacity(kCapacity)
      .blocking_enqueue(&Queue::enqueue)
      .blocking_dequeue([](Queue& q) { return q.dequeue(); });
}

constexpr int kRingCapacity = 3;

const linpoint::Subject kQueueSubjects[] = {
    queue<MutexQueue<int>>("queue/mutex").baseline(),
    queue<TwoLockQueue<int>>("queue/two-lock"),
    queue<MichaelScottQueue<int>>("queue/michael-scott").lock_free(),
    queue<SpscRing<int>>("queue/spsc-ring")
        .construct(std::size_t{kRingCapacity})
        .capacity(kRingCapacity)
        .producers(1)
        .consumers(1)
        .wait_free(),
    queue<SpscLinkedQueue<int>>("queue/spsc-linked").producers(1).consumers(1).wait_free(),
    blocking_queue<BlockingQueue<int>>("queue/blocking"),

    queue<buggy::LostEnqueueQueue<int>>("buggy/queue-lost-enqueue")
        .lock_free()
        .fault("enqueue returns even when its CAS failed"),
    queue<buggy::UnlockedEnqueueQueue<int>>("buggy/queue-unlocked-enqueue")
        .wait_free("enqueue")
        .fault("enqueues with no lock and no CAS"),
    queue<buggy::AbaQueue<int>>("buggy/queue-aba").fault("reuses nodes under untagged pointers"),
    queue<buggy::NoHelpingQueue<int>>("buggy/queue-no-helping")
        .lock_free()
        .fault("waits for a lagging tail, yet claims to be lock-free"),
    queue<buggy::MissingReleaseRing<int, 2>>("buggy/queue-missing-release")
        .capacity(2)
        .producers(1)
        .consumers(1)
        .wait_free()
        .fault("publishes a slot with a relaxed store"),
    blocking_queue<buggy::LostWakeupQueue<int>>("buggy/queue-lost-wakeup")
        .fault("signals only when the queue was empty"),
};

}  // namespace
}  // namespace impls
