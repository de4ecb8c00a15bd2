#include <linpoint/subject.hpp>

#include "impls/buggy/set_double_remove.hpp"
#include "impls/buggy/set_lock_order.hpp"
#include "impls/buggy/set_no_validation.hpp"
#include "impls/buggy/set_publish_first.hpp"
#include "impls/buggy/set_unmarked_remove.hpp"
#include "impls/buggy/set_unsynchronized.hpp"
#include "impls/set/coarse.hpp"
#include "impls/set/hand_over_hand.hpp"
#include "impls/set/harris_michael.hpp"
#include "impls/set/insert_only.hpp"
#include "impls/set/lazy.hpp"
#include "impls/set/optimistic.hpp"
#include "impls/set/tree_hand_over_hand.hpp"

namespace impls {
namespace {

template <class Set>
auto set(std::string_view name) {
  // Lambdas, because a pointer to a member of a private base cannot be called from outside.
  return linpoint::set<Set>(name)
      .add([](Set& s, int key) { return s.add(key); })
      .remove([](Set& s, int key) { return s.remove(key); })
      .contains([](Set& s, int key) { return s.contains(key); });
}

const linpoint::Subject kSetSubjects[] = {
    set<CoarseSet<int>>("set/coarse").baseline(),
    set<HandOverHandSet<int>>("set/hand-over-hand"),
    set<OptimisticSet<int>>("set/optimistic"),
    set<LazySet<int>>("set/lazy").wait_free("contains"),
    set<HarrisMichaelSet<int>>("set/harris-michael").lock_free().wait_free("contains"),
    linpoint::set<InsertOnlySet<int>>("set/insert-only")
        .add(&InsertOnlySet<int>::add)
        .contains(&InsertOnlySet<int>::contains)
        .lock_free()
        .wait_free("contains"),
    set<HandOverHandTreeSet<int>>("set/tree-hand-over-hand"),

    set<buggy::UnsynchronizedSet<int>>("buggy/set-unsynchronized")
        .lock_free()
        .fault("a sorted list with no synchronization"),
    set<buggy::UnmarkedRemoveSet<int>>("buggy/set-unmarked-remove")
        .lock_free()
        .fault("removes with one CAS and no mark"),
    set<buggy::PublishFirstSet<int>>("buggy/set-publish-first")
        .wait_free("contains")
        .fault("links a node before setting its next"),
    set<buggy::DoubleRemoveSet<int>>("buggy/set-double-remove")
        .lock_free()
        .wait_free("contains")
        .fault("marks a node that is already marked"),
    set<buggy::NoValidationSet<int>>("buggy/set-no-validation")
        .fault("locks its two nodes and does not validate them"),
    set<buggy::LockOrderSet<int>>("buggy/set-lock-order")
        .wait_free("contains")
        .fault("add and remove lock in opposite orders"),
};

}  // namespace
}  // namespace impls
