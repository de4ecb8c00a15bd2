#include <linpoint/subject.hpp>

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

}  // namespace
}  // namespace impls
