// libcds (github.com/khizmax/libcds), version 2.3.3, commit 44c052b. It needs the library's src
// folder built with it, since explore cannot see the hazard pointers of a prebuilt libcds.so.
// Two more bugs have subjects in libcds_flat_combining.cpp and ../real_libraries/libcds.cpp.
//
// explore bug/libcds-classic-scan --scenario 'push(1) push(2); pop() | pop() pop()' --memory sc
//     --seed 1 --time 1m
//   FAIL bug/libcds-classic-scan: node_type#1 was used after it was freed (use-after-free),
//       needs sc
//   For every retired node, the classic scan asks whether the first one is guarded (hp.cpp:457).
//   If that one is not, it frees them all. --memory sc keeps the next bug out of the search.
//
// explore bug/libcds-hazard-fence --scenario 'push(1); pop() | pop()' --races off
//     --seed 1 --time 1m
//   FAIL bug/libcds-hazard-fence: node_type#1 was used after it was freed
//       (use-after-free, by weak memory), needs c++
//   In place of a fence, each thread increments a variable of its own (hp.h:372). So a scan can
//   miss a new guard, while the guard's thread misses that the node was removed. Without --races
//   off, the search may stop first at a data race, because the scan loads the guards relaxed
//   (hp.cpp:381).
//
// explore bug/libcds-optimistic-empty --scenario 'enqueue(1); empty() | enqueue(2) dequeue()'
//     --seed 1 --time 1m
//   FAIL bug/libcds-optimistic-empty: the queue was reported empty while it was not (false-empty),
//       needs sc
//   empty() reads the tail and then the head (optimistic_queue.h:655). In between, the head can
//   advance to where the tail was.
//
// explore bug/libcds-skip-list-find --scenario 'add(1); remove(1) | remove(1) contains(1)'
//     --seed 1 --time 1m
//   FAIL bug/libcds-skip-list-find: no order explains contains(1) -> true (other), needs sc
//   An erase returns false if another has marked the node as deleted. But find_fastpath ignores
//   that mark (impl/skip_list.h:1564), and finds the key until the node is unlinked.

#include <cds/container/optimistic_queue.h>
#include <cds/container/skip_list_set_hp.h>
#include <cds/container/treiber_stack.h>
#include <cds/gc/hp.h>
#include <cds/init.h>

#include <functional>
#include <linpoint/linpoint.hpp>
#include <memory>

namespace {

using cds::gc::HP;

struct Library {
  Library() { cds::Initialize(); }
  ~Library() { cds::Terminate(); }
};

/// A thread must be attached while it uses a container. When it detaches, it scans the hazard
/// pointers, and frees those of its retired nodes that no thread guards.
struct Attachment {
  Attachment() { cds::threading::Manager::attachThread(); }
  ~Attachment() { cds::threading::Manager::detachThread(); }
};

/// A container, with the set-up that the library asks for, and that many guards for each thread.
template <class Container, std::size_t Guards = Container::c_nHazardPtrCount>
struct Guarded {
  explicit Guarded(HP::scan_type scan = HP::scan_type::inplace) : hazards(Guards, 8, 0, scan) {}

  Library library;
  HP hazards;
  Attachment attachment;
  Container container;
};

/// Every node has one level, where the default would draw a height from the clock.
struct LowestLevel {
  static constexpr unsigned c_nUpperBound = 5;
  unsigned operator()() const { return 0; }
};

struct SetTraits : cds::container::skip_list::traits {
  using less = std::less<int>;
  using random_level_generator = LowestLevel;
};

using Stack = Guarded<cds::container::TreiberStack<HP, int>, 1>;
using Queue = Guarded<cds::container::OptimisticQueue<HP, int>>;
using Set = Guarded<cds::container::SkipListSet<HP, int, SetTraits>>;

constexpr auto attach = [](auto& /*guarded*/) { return std::make_unique<Attachment>(); };

auto stack(std::string_view name, HP::scan_type scan) {
  return linpoint::stack<Stack>(name)
      .construct(scan)
      .per_thread(attach)
      .push([](Stack& stack, int value) { return stack.container.push(value); })
      .pop([](Stack& stack, int& out) { return stack.container.pop(out); });
}

const linpoint::Subject subjects[] = {
    stack("bug/libcds-classic-scan", HP::scan_type::classic),
    stack("bug/libcds-hazard-fence", HP::scan_type::inplace),
    linpoint::queue<Queue>("bug/libcds-optimistic-empty")
        .per_thread(attach)
        .enqueue([](Queue& queue, int value) { return queue.container.enqueue(value); })
        .dequeue([](Queue& queue, int& out) { return queue.container.dequeue(out); })
        .empty([](Queue& queue) { return queue.container.empty(); }),
    linpoint::set<Set, int>("bug/libcds-skip-list-find")
        .per_thread(attach)
        .add([](Set& set, int key) { return set.container.insert(key); })
        .remove([](Set& set, int key) { return set.container.erase(key); })
        .contains([](Set& set, int key) { return set.container.contains(key); }),
};

}  // namespace
