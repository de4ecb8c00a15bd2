// Short waits of a real thread.
#pragma once

namespace linpoint::detail {

/// Waits briefly, for a condition that another thread is about to make true.
inline void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

/// Lets another thread have this core for a moment.
void give_way();

}  // namespace linpoint::detail
