// Boost.Lockfree 1.91 (github.com/boostorg/lockfree), commit 39850eb. The rest of Boost may be as
// old as 1.74. The bug in its queue is weak/boost-queue, in ../real_libraries/boost.cpp.
//
// explore bug/boost-spsc_value --scenario 'write(1) write(2) write(3) | read() read()'
//     --seed 1 --time 1m
//   FAIL ... no order explains read() -> 1 (stale-read, by weak memory), needs c++
//   The reader gives a buffer back with an exchange that does not release, and the writer takes it
//   with one that does not acquire. So a read can return what is written to that buffer later.

#include <boost/lockfree/spsc_value.hpp>

#include <linpoint/linpoint.hpp>

namespace {

using Value = boost::lockfree::spsc_value<int, boost::lockfree::allow_multiple_reads<true>>;

const linpoint::Subject subject =
    linpoint::atomic_register<Value>("bug/boost-spsc_value")
        .producers(1)
        .consumers(1)
        .write([](Value& cell, int value) { cell.write(value); })
        .read([](Value& cell) { return *cell.read(boost::lockfree::uses_optional); });

}  // namespace
