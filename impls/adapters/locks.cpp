#include <linpoint/subject.hpp>

#include "impls/buggy/lock_try_ignores_readers.hpp"
#include "impls/lock/readers_writer.hpp"

namespace impls {
namespace {

template <class Lock>
auto shared_lock(std::string_view name) {
  // Lambdas, because a pointer to a member of a private base cannot be called from outside.
  return linpoint::mutex<Lock>(name)
      .acquire([](Lock& l) { l.lock(); })
      .try_acquire(&Lock::try_lock)
      .release([](Lock& l) { l.unlock(); })
      .acquire_shared([](Lock& l) { l.lock_shared(); })
      .try_acquire_shared([](Lock& l) { return l.try_lock_shared(); })
      .release_shared([](Lock& l) { l.unlock_shared(); });
}

const linpoint::Subject kLockSubjects[] = {
    shared_lock<ReadersWriterLock>("lock/readers-writer"),

    shared_lock<buggy::TryIgnoresReadersLock>("buggy/lock-try-ignores-readers")
        .fault("try_lock misses a reader that comes between its two steps"),
};

}  // namespace
}  // namespace impls
