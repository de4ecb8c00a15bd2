// bx (github.com/bkaradzic/bx), commit 43bfe29.
//
// explore bug/bx-publish --scenario 'enqueue(1) | dequeue()' --races off --seed 1 --time 1m
//   FAIL bug/bx-publish: the subject was killed by SIGSEGV (Segmentation fault) at spscqueue.inl:60
//       (crash, by weak memory), needs c++
//   A push publishes its node by an exchange that only acquires (cpu.inl:354), and a pop looks for
//   it with a plain read. So the pop can see the new last node, and a null link to it. Without
//   --races off, the search stops first at a data race that has the same cause.

#define BX_CONFIG_DEBUG 0
#include <bx/spscqueue.h>

#include <cstdint>
#include <cstdlib>
#include <linpoint/linpoint.hpp>

// This stands in for the one function that the queue needs from the library's sources.
bx::Location bx::Location::current(const char* /*file*/, std::uint32_t /*line*/) { return {}; }

namespace {

/// The queue only allocates and frees. It never resizes a block.
struct Allocator : bx::AllocatorI {
  void* realloc(void* block, std::size_t size, std::size_t /*align*/, const char* /*file*/,
                std::uint32_t /*line*/) override {
    if (size != 0) return std::malloc(size);
    std::free(block);
    return nullptr;
  }
};

/// The values are not 0, since a null pointer means that the queue is empty.
struct Queue {
  void push(std::intptr_t value) { queue.push(reinterpret_cast<void*>(value)); }
  bool pop(std::intptr_t& out) {
    out = reinterpret_cast<std::intptr_t>(queue.pop());
    return out != 0;
  }

  Allocator allocator;
  bx::SpScUnboundedQueue queue{&allocator};
};

const linpoint::Subject subject = linpoint::queue<Queue>("bug/bx-publish")
                                      .producers(1)
                                      .consumers(1)
                                      .enqueue(&Queue::push)
                                      .dequeue(&Queue::pop);

}  // namespace
