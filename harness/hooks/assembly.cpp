// Takes what the processor's stubs report: inline assembly, and calls into prebuilt code.
#include "harness/hooks/hook.hpp"
#include "harness/hooks/runtime.hpp"
#include "harness/hooks/time.hpp"
#include "harness/platform/events.hpp"

namespace linpoint::detail::platform {

void before_assembly(const void* pc) {
  exploring() ? Accesses(*running().run).assembly(pc) : maybe_delay();
}

void before_pause(const void* pc, const void* stack) {
  if (exploring()) Interception(*running().run, pc, stack).waits().pause(pc);
}

void before_prebuilt_call(const void* function, const void* pc,
                          const std::array<long, 6>& arguments) {
  if (exploring())
    call_prebuilt(*running().run, *static_cast<const PrebuiltFunction*>(function), pc, arguments);
}

std::optional<CounterReading> simulated_counter(const void* pc, const void* stack) {
  if (!exploring()) return std::nullopt;
  const KeptErrno kept;
  const Interception call(*running().run, pc, stack);
  return CounterReading{read_cycle_counter(call), runtime().processor_of(call.run.thread())};
}

}  // namespace linpoint::detail::platform
