#include <atomic>
#include <cstddef>

#include <linpoint/subject.hpp>

#include "impls/buggy/counter_peterson_weak.hpp"
#include "impls/buggy/counter_racy.hpp"
#include "impls/buggy/counter_single_cas.hpp"
#include "impls/counter/cas_loop.hpp"
#include "impls/counter/peterson.hpp"
#include "impls/counter/tas_lock.hpp"

namespace impls {
namespace {

template <class Counter>
auto counter(std::string_view name) {
  return linpoint::counter<Counter>(name).increment(&Counter::increment).read(&Counter::read);
}

template <class Counter>
struct WithThreadIds : Counter {
  std::atomic<std::size_t> next_id{0};
};

// Each thread's handle is its id, 0 or 1, which both operations take.
template <class Counter>
auto two_thread_counter(std::string_view name) {
  return linpoint::counter<WithThreadIds<Counter>>(name)
      .threads(2)
      .per_thread([](WithThreadIds<Counter>& c) { return c.next_id.fetch_add(1); })
      .increment(&Counter::increment)
      .read(&Counter::read);
}

const linpoint::Subject kCounterSubjects[] = {
    counter<CasLoopCounter>("counter/cas-loop").lock_free().wait_free("read"),
    counter<TasLockCounter>("counter/tas-lock").baseline(),
    two_thread_counter<PetersonCounter>("counter/peterson"),

    counter<buggy::RacyCounter>("buggy/counter-racy")
        .wait_free()
        .fault("increments with a load and then a store"),
    counter<buggy::SingleCasCounter>("buggy/counter-single-cas")
        .wait_free()
        .fault("does not retry a failed CAS"),
    two_thread_counter<buggy::WeakPetersonCounter>("buggy/counter-peterson-weak")
        .fault("Peterson's lock with only release and acquire"),
};

}  // namespace
}  // namespace impls
