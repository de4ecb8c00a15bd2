#include <linpoint/subject.hpp>

#include "impls/buggy/register_missing_fence.hpp"
#include "impls/buggy/register_racy_free.hpp"
#include "impls/register/cas_loop.hpp"

namespace impls {
namespace {

using Register = CasLoopRegister<int>;

const linpoint::Subject kSubject = linpoint::atomic_register<Register>("register/cas-loop")
                                       .read(&Register::read)
                                       .swap(&Register::swap)
                                       .fetch_add(&Register::fetch_add)
                                       .fetch_max(&Register::fetch_max)
                                       .lock_free()
                                       .wait_free("read");

template <class Register>
auto readable(std::string_view name) {
  return linpoint::atomic_register<Register>(name).write(&Register::write).read(&Register::read);
}

const linpoint::Subject kBuggySubjects[] = {
    readable<buggy::MissingFenceRegister>("buggy/register-missing-fence")
        .producers(1)
        .fault("a sequence lock whose reader lacks its fence"),
    readable<buggy::RacyFreeRegister>("buggy/register-racy-free")
        .fault("drops a reference count with relaxed order"),
};

}  // namespace
}  // namespace impls
