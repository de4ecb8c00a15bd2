// libcds (github.com/khizmax/libcds), version 2.3.3, commit 44c052b. It needs only the library's
// headers, and libcds_support ahead of Boost on the include path.
//
// explore bug/libcds-flat-combining --seed 1 --time 1m
//   FAIL bug/libcds-flat-combining: type#2 was used after it was freed (use-after-free), needs sc
//   compact_list unlinks the records of threads that have exited, and frees such records in a
//   second pass (kernel.h:803). If a thread exits between the passes, its record is freed while
//   still linked.

#include <cds/container/fcqueue.h>

#include <linpoint/linpoint.hpp>
#include <thread>

namespace {

const linpoint::Subject subject = linpoint::program("bug/libcds-flat-combining", [] {
  // A compact factor of 1 compacts the list after every call. The default is once in 1,024.
  cds::container::FCQueue<int> queue(1, 1);
  const std::jthread producer([&] { queue.enqueue(1); });
  int value = 0;
  queue.dequeue(value);
  queue.dequeue(value);
});

}  // namespace
