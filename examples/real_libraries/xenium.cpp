#include <cassert>  // xenium uses assert without including it.

#include <xenium/harris_michael_list_based_set.hpp>
#include <xenium/michael_scott_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>
#include <xenium/reclamation/hazard_pointer.hpp>

#include <linpoint/linpoint.hpp>

namespace {

// Both reclaimers keep their state in thread_local variables and in globals.
using Hazards = xenium::policy::reclaimer<xenium::reclamation::hazard_pointer<>>;
using Epochs = xenium::policy::reclaimer<xenium::reclamation::epoch_based<>>;
using Queue = xenium::michael_scott_queue<int, Hazards>;
using Set = xenium::harris_michael_list_based_set<int, Epochs>;

const linpoint::Subject subjects[] = {
    linpoint::queue<Queue>("xenium/michael_scott_queue")
        .enqueue(&Queue::push)
        .dequeue(&Queue::try_pop)
        .lock_free(),
    linpoint::set<Set>("xenium/harris_michael_list_based_set")
        .add([](Set& set, int key) { return set.emplace(key); })
        .remove([](Set& set, int key) { return set.erase(key); })
        .contains(&Set::contains)
        .lock_free(),
};

}  // namespace
