// Must be reported: the race on `mine`, with vendor_race.supp given. -DFIXED must pass with that
// file.
#include <thread>

namespace vendor {
int last_caller;
void trace(int id) { last_caller = id; }
}  // namespace vendor

int mine[2];

int main() {
#ifdef FIXED
  constexpr int kSlot = 1;
#else
  constexpr int kSlot = 0;
#endif
  std::thread other([] { vendor::trace(1), mine[0] = 1; });  // shown
  vendor::trace(2);
  mine[kSlot] = 2;  // shown
  other.join();
}
