// oneTBB 2021.8 (github.com/uxlfoundation/oneTBB), as Debian 12 packages it. It needs libtbb.so.
// The bug that loses a value is weak/tbb-concurrent_queue, in ../real_libraries/tbb.cpp.
//
// explore bug/tbb-false-empty --scenario 'enqueue(1); enqueue(2) dequeue() | dequeue()'
//     --seed 1 --time 1m
//   FAIL ... the queue was reported empty while it was not (false-empty, by weak memory), needs c++
//   try_pop loads the head counter relaxed, so it can compare a new head with an old tail.

#include <oneapi/tbb/concurrent_queue.h>

#include <memory>

#include <linpoint/linpoint.hpp>

namespace {

/// The default allocator is in the prebuilt libtbb.so. A call to it counts as a full barrier, which
/// would hide the bug in so short a scenario.
using Queue = tbb::concurrent_queue<int, std::allocator<int>>;

const linpoint::Subject subject =
    linpoint::queue<Queue>("bug/tbb-false-empty").enqueue(&Queue::push).dequeue(&Queue::try_pop);

}  // namespace
