// stdexec (github.com/NVIDIA/stdexec), commit e92245d. It needs only the library's headers, which
// GCC 12 compiles and Clang 14 does not.
//
// explore bug/stdexec-steal --seed 1 --time 1m
//     --scenario 'push_back(1); pop_back() push_back(2..4) | pop_front()'
//   FAIL value 1 came out of the deque more often than it went in (duplicated), needs c++
//   The owner hands a block to the thieves with a release store, but a thief claims a slot with a
//   relaxed CAS. So it can read the slot's earlier task, which the owner has already popped.
//
// For these calls the report proposes acquire at bwos_lifo_queue.hpp:533. The full fix is acquire
// on the CAS at line 556, because the owner can take the block back and refill it between the two.

#include <exec/detail/bwos_lifo_queue.hpp>
#include <linpoint/linpoint.hpp>
#include <optional>

namespace {

using Queue = exec::bwos::lifo_queue<int>;

/// The queue returns 0 when it has nothing.
std::optional<int> unless_zero(int task) {
  if (task == 0) return std::nullopt;
  return task;
}

const linpoint::Subject subject =
    linpoint::deque<Queue>("bug/stdexec-steal")
        .construct(2U, 2U)  // Two blocks of two tasks.
        .push_back([](Queue& queue, int task) { return queue.push_back(task); })
        .pop_back([](Queue& queue) { return unless_zero(queue.pop_back()); })
        .pop_front([](Queue& queue) { return unless_zero(queue.steal_front()); })
        .owner("push_back", "pop_back")
        .capacity(4)
        .spurious();  // A thief cannot take from the block that the owner is using.

}  // namespace
