#include <linpoint/subject.hpp>

#include "impls/buggy/set_unmarked_remove.hpp"
#include "impls/buggy/set_unsynchronized.hpp"
#include "impls/set/coarse.hpp"
#include "impls/set/hand_over_hand.hpp"
#include "impls/set/harris_michael.hpp"
#include "impls/set/lazy.hpp"
#include "impls/set/optimistic.hpp"

namespace impls {
namespace {

template <class Set>
auto set(std::string_view name) {
  return linpoint::set<Set>(name).add(&Set::add).remove(&Set::remove).contains(&Set::contains);
}

const linpoint::Subject kSubjects[] = {
    set<CoarseSet<int>>("set/coarse"),
    set<HandOverHandSet<int>>("set/hand-over-hand"),
    set<OptimisticSet<int>>("set/optimistic"),
    set<LazySet<int>>("set/lazy").wait_free("contains"),
    set<HarrisMichaelSet<int>>("set/harris-michael").lock_free().wait_free("contains"),

    set<buggy::UnsynchronizedSet<int>>("buggy/set-unsynchronized")
        .lock_free()
        .fault("a sorted list with no synchronization"),
    set<buggy::UnmarkedRemoveSet<int>>("buggy/set-unmarked-remove")
        .lock_free()
        .fault("removes with one CAS and no mark"),
};

}  // namespace
}  // namespace impls
