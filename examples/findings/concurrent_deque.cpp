// ConcurrentDeque (github.com/ConorWilliams/ConcurrentDeque), commit 1552c89.
//
// explore bug/concurrent-deque-growth --scenario 'push_back(1); push_back(2) | pop_front()'
//     --seed 2 --time 1m
//   FAIL bug/concurrent-deque-growth: the subject was killed by SIGSEGV (Segmentation fault) at
//       deque.hpp:43 (crash, by weak memory), needs c++
//   The grown buffer is published by a relaxed store (deque.hpp:152), so a thief can see the buffer
//   before its contents. With seed 1, the thief returns an unwritten slot and does not crash.

#include <linpoint/linpoint.hpp>
#include <riften/deque.hpp>

namespace {

using Deque = riften::Deque<int>;

// The deque starts with one slot, so the second push grows it.
const linpoint::Subject subject =
    linpoint::deque<Deque>("bug/concurrent-deque-growth")
        .construct(1)
        .push_back([](Deque& deque, int value) { deque.emplace(value); })
        .pop_back(&Deque::pop)
        .pop_front(&Deque::steal)
        .owner("push_back", "pop_back")
        .spurious_empty();

}  // namespace
