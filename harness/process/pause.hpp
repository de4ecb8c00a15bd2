// Short waits of a real thread.
#pragma once

namespace linpoint::detail {

/// Lets another thread have this core for a moment.
void give_way();

}  // namespace linpoint::detail
