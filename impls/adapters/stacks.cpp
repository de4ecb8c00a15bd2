#include <linpoint/subject.hpp>

#include "impls/buggy/stack_aba.hpp"
#include "impls/stack/mutex.hpp"
#include "impls/stack/treiber_counted.hpp"
#include "impls/stack/treiber_hazard.hpp"

namespace impls {
namespace {

template <class Stack>
auto stack(std::string_view name) {
  return linpoint::stack<Stack>(name).push(&Stack::push).pop(&Stack::pop);
}

const linpoint::Subject kSubjects[] = {
    stack<MutexStack<int>>("stack/mutex"),
    stack<CountedTreiberStack<int>>("stack/treiber-counted").lock_free(),
    stack<HazardTreiberStack<int>>("stack/treiber-hazard").lock_free(),

    stack<buggy::AbaStack<int>>("buggy/stack-aba")
        .lock_free()
        .fault("reuses nodes under a plain pointer CAS"),
};

}  // namespace
}  // namespace impls
