#include <linpoint/subject.hpp>

#include "impls/buggy/deque_missing_fence.hpp"
#include "impls/deque/chase_lev.hpp"

namespace impls {
namespace {

template <class Deque>
auto work_stealing_deque(std::string_view name) {
  // Lambdas, because a pointer to a member of a private base cannot be called from outside.
  return linpoint::deque<Deque>(name)
      .push_back([](Deque& d, int value) { d.push(value); })
      .pop_back(&Deque::pop)
      .pop_front([](Deque& d) { return d.steal(); })
      .owner("push_back", "pop_back")
      .lock_free();
}

const linpoint::Subject kDequeSubjects[] = {
    work_stealing_deque<ChaseLevDeque<int>>("deque/chase-lev"),

    work_stealing_deque<buggy::MissingFenceDeque<int>>("buggy/deque-missing-fence")
        .fault("pop has no fence between its store and its load"),
};

}  // namespace
}  // namespace impls
