// moodycamel's ReaderWriterQueue (github.com/cameron314/readerwriterqueue), commit 131af2c. The
// header is included as Debian installs it, under the name of its repository. Debian 12's 1.0.6
// has both bugs too.
//
// explore bug/readerwriterqueue-blocking-peek --scenario 'enqueue(1) | peek() dequeue()'
//     --seed 1 --time 1m
//   FAIL ... the queue was reported empty while it was not (false-empty), needs sc
//   An enqueue adds its value and then signals a semaphore. In between, peek sees the value, but
//   try_dequeue asks the semaphore and finds none.
//
// explore bug/readerwriterqueue-size --scenario 'enqueue(1); enqueue(2) | size()'
//     --seed 1 --time 1m
//   FAIL ... the subject was killed by SIGSEGV ... (crash, by weak memory), needs c++
//   A new block is linked before the release fence, so size_approx can reach it and still read its
//   next pointer as null.

#include <readerwriterqueue/readerwriterqueue.h>

#include <linpoint/linpoint.hpp>

namespace {

using Blocking = moodycamel::BlockingReaderWriterQueue<int>;
using Plain = moodycamel::ReaderWriterQueue<int>;

/// The first block has room for one value, so a second value makes the queue grow.
template <class Queue>
auto queue(std::string_view name) {
  return linpoint::queue<Queue>(name)
      .construct(std::size_t{1})
      .producers(1)
      .consumers(1)
      .enqueue([](Queue& q, int value) { return q.enqueue(value); })
      .dequeue([](Queue& q, int& out) { return q.try_dequeue(out); });
}

const linpoint::Subject subjects[] = {
    queue<Blocking>("bug/readerwriterqueue-blocking-peek").peek(&Blocking::peek),
    queue<Plain>("bug/readerwriterqueue-size").unchecked("size", &Plain::size_approx),
};

}  // namespace
