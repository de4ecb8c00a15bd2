#include <shared_mutex>
#include <linpoint/linpoint.hpp>

using Lock = std::shared_mutex;
const linpoint::Subject subject = linpoint::mutex<Lock>("std/shared_mutex")
    .acquire(&Lock::lock).try_acquire(&Lock::try_lock).release(&Lock::unlock)
    .acquire_shared(&Lock::lock_shared).release_shared(&Lock::unlock_shared)
    .spurious();  // The standard lets try_lock fail for no reason.
