// moodycamel's circular buffer (github.com/cameron314/readerwriterqueue), commit 131af2c. The
// header is included as Debian installs it, under the name of its repository. But in Debian 12's
// 1.0.6 the buffer has no peek, so this file needs 1.0.7 or later.
//
// explore bug/readerwriterqueue-circular-peek --scenario 'enqueue(1) | peek()' --seed 1 --time 1m
//   FAIL ... came out of the queue, but had not gone in (phantom, by weak memory), needs c++
//   The count of elements is all that peek checks, and its load is relaxed. So the caller can read
//   the slot before the element is visible.

#include <readerwriterqueue/readerwritercircularbuffer.h>

#include <linpoint/linpoint.hpp>

namespace {

using Buffer = moodycamel::BlockingReaderWriterCircularBuffer<int>;

const linpoint::Subject subject =
    linpoint::queue<Buffer>("bug/readerwriterqueue-circular-peek")
        .construct(std::size_t{2})
        .capacity(2)
        .producers(1)
        .consumers(1)
        .enqueue([](Buffer& buffer, int value) { return buffer.try_enqueue(value); })
        .dequeue([](Buffer& buffer, int& out) { return buffer.try_dequeue(out); })
        .peek(&Buffer::peek);

}  // namespace
