// Folly (github.com/facebook/folly), commit ff98381.
//
// It needs glog, fmt, and these of Folly's sources, in the twin as well: SharedMutex,
// CacheLocality, Futex, ParkingLot, SanitizeThread, SafeAssert, ToAscii, ScopeGuard, ThreadId,
// AtFork and lang/Exception. With FOLLY_NO_CONFIG defined, they need no generated header.
//
// explore bug/folly-shared-mutex --seed 1 --time 1m --scenario
//     'acquire_shared() release_shared() | acquire_shared() release_shared() acquire() release()'
//   FAIL the structure does not order its callers' own data (data-race), needs c++
//   A second reader sets a slot and then loads the state, and a writer sets the state and then
//   loads the slots. Those loads only acquire, so each can miss the other, and both get the lock.
//
// explore bug/folly-dynamic-queue --seed 1 --time 1m
//     --scenario 'enqueue(1); enqueue(2) | dequeue() enqueue(3) dequeue() enqueue(4)'
//   FAIL value 2 went into the queue and never came out (lost), needs c++
//   A writer misses an expansion, and puts a value for the new array into the old one. Readers look
//   for it in the new array, so they find the queue empty, whatever is added after it.

#include <folly/MPMCQueue.h>
#include <folly/SharedMutex.h>

#include <atomic>
#include <linpoint/linpoint.hpp>

namespace {

using Mutex = folly::SharedMutex;
using Queue = folly::MPMCQueue<int, std::atomic, /*Dynamic=*/true>;

const linpoint::Subject subjects[] = {
    linpoint::mutex<Mutex>("bug/folly-shared-mutex")
        .per_thread([](Mutex&) { return Mutex::Token(); })  // As std::shared_lock keeps one.
        .acquire([](Mutex& mutex) { mutex.lock(); })
        .release([](Mutex& mutex) { mutex.unlock(); })
        .acquire_shared([](Mutex& mutex, Mutex::Token& token) { mutex.lock_shared(token); })
        .release_shared([](Mutex& mutex, Mutex::Token& token) { mutex.unlock_shared(token); }),
    linpoint::queue<Queue>("bug/folly-dynamic-queue")
        .construct(8U, 1U, 2U)  // It starts with one slot, and doubles up to eight.
        .enqueue([](Queue& queue, int value) { return queue.write(value); })
        .dequeue([](Queue& queue, int& out) { return queue.read(out); })
        .spurious(),
};

}  // namespace
