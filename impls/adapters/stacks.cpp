#include <linpoint/subject.hpp>

#include "impls/buggy/stack_aba.hpp"
#include "impls/buggy/stack_hazard_unvalidated.hpp"
#include "impls/buggy/stack_use_after_free.hpp"
#include "impls/stack/mutex.hpp"
#include "impls/stack/treiber_counted.hpp"
#include "impls/stack/treiber_hazard.hpp"

namespace impls {
namespace {

template <class Stack>
auto stack(std::string_view name) {
  // A lambda, because a pointer to a member of a private base cannot be called from outside.
  return linpoint::stack<Stack>(name)
      .push([](Stack& s, int value) { s.push(value); })
      .pop(&Stack::pop);
}

const linpoint::Subject kStackSubjects[] = {
    stack<MutexStack<int>>("stack/mutex").baseline(),
    stack<CountedTreiberStack<int>>("stack/treiber-counted").lock_free(),
    stack<HazardTreiberStack<int>>("stack/treiber-hazard").lock_free(),

    stack<buggy::AbaStack<int>>("buggy/stack-aba")
        .lock_free()
        .fault("reuses nodes under a plain pointer CAS"),
    stack<buggy::UseAfterFreeStack<int>>("buggy/stack-use-after-free")
        .lock_free()
        .fault("pop deletes its node at once"),
    stack<buggy::UnvalidatedHazardStack<int>>("buggy/stack-hazard-unvalidated")
        .lock_free()
        .fault("does not validate its hazard pointer"),
};

}  // namespace
}  // namespace impls
