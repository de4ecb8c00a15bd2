#include "harness/execution/run.hpp"

#include <unwind.h>

#include "harness/execution/accesses.hpp"

namespace linpoint::detail {

CallStack unwind(const void* from) {
  struct Walk {
    const void* from;
    CallStack stack = {};
    std::size_t depth = 0;
  } walk{from};
  _Unwind_Backtrace(
      [](_Unwind_Context* context, void* opaque) {
        auto& [first, stack, depth] = *static_cast<Walk*>(opaque);
        // A frame that a signal has interrupted gives its present instruction, and not the next.
        int interrupted = 0;
        const std::uintptr_t place = _Unwind_GetIPInfo(context, &interrupted);
        const auto* const pc = reinterpret_cast<const void*>(place + (interrupted != 0 ? 1 : 0));
        if (depth != 0 || first == nullptr || pc == first) stack[depth++] = pc;
        return depth == stack.size() ? _URC_END_OF_STACK : _URC_NO_REASON;
      },
      &walk);
  if (walk.depth == 0) walk.stack[0] = from;
  return walk.stack;
}

CallStack stack_from(const void* pc, std::span<const void* const> callers) {
  CallStack stack{pc};
  std::copy_n(callers.rbegin(), std::min(callers.size(), stack.size() - 1), stack.begin() + 1);
  return stack;
}

void Run::fail(StopReason reason, std::string_view text) {
  running().set_run(nullptr);
  stop_text = text;
  // The stack may be too damaged to unwind. That is a second crash, which comes back here.
  stop_stack = stack_from(nullptr, self().callers);
  if (!std::exchange(is_unwinding, true)) stop_stack = unwind();
  scheduler.stop(reason);
}

void Run::stop_at_freed_memory(const Access& access) {
  if (memory.heap().block_at(access.at()) == 0) scheduler.stop(StopReason::out_of_bounds);
  cancel_access(StopReason::use_after_free, "");
}

void Run::cancel_access(StopReason reason, std::string_view text) {
  tell_all([](Observer& observer) { observer.on_cancelled(); });
  fail(reason, text);
}

void Run::note_access_outside_heap(const Access& access) {
  if (is_on_own_stack(access.at())) {
    ++self().unshared_steps;
    return;
  }
  const int owner = memory.owner_of(access.at());
  if (owner < 0 || owner == thread()) return;
  memory.is_shared(thread(), access.at());  // Notices the visit.
  const Range stack = memory.of_thread(owner).stack;
  const std::uintptr_t top = own[owner].stack_pointer;
  if (!threads.alive().has(owner)) {
    // A structure's threads may hand in their thread-local variables, to be read at its end.
    if (!threads.initial().has(owner))
      cancel_access(StopReason::dead_stack, "its thread had ended");
  } else if (stack.holds(access.at()) && stack.holds(top) && access.at() < top) {
    cancel_access(StopReason::dead_stack, "its function had returned");
  }
}

void Run::update_modelling() {
  const bool wanted = rules.need_memory_model() && !scheduler.solo();
  if (wanted && !modelling)
    model.restart(threads.count(), rules.total_store_order, rules.any_seq_cst_order,
                  rules.future_read);
  modelling = wanted;
}

// ---- Observers and questions ----

void Run::tell(const Access& access, int other) {
  if (!observed || scheduler.is_let_go()) return;
  const ObservedAccess seen{
      access, thread(),         self().steps,  accesses, memory.heap().block_at(access.at()),
      other,  scheduler.solo(), self().callers};
  const OwnCode own_code;
  for (Observer* observer : instruments->observers) observer->on_access(seen);
}

std::uint64_t Run::ask(ChoiceKind kind, std::uint64_t options, const Access& access,
                       std::uint32_t part) {
  return scheduler.solo() ? 0 : choices.ask({kind, thread(), self().steps, part, options, &access});
}

// ---- For the memory model ----

std::uint64_t Run::choose(ChoiceKind kind, const Access& access, std::uint32_t offset,
                          std::uint64_t options) {
  return rules.stale_reads ? ask(kind, options, access, offset) : 0;
}

void Run::on_anomaly(const Anomaly& read) {
  // A thread must not be parked as a spinner on the strength of a value that is out of date.
  scheduler.memory_changed();
  if (observed) tell_all([&](Observer& observer) { observer.on_anomaly(read); });
}

/// A plain write that nothing announced concerns only its own bytes. But a variable that is read as
/// an atomic may have been written as one, in assembly.
void Run::on_unseen_write(const Access& access) {
  const bool plain = access.kind == Access::read && !access.is_volatile;
  if (plain || is_on_own_stack(access.at())) return;
  note_effect(nullptr, 0, Access::assembly);
  model.order_everything();
  // Until a run has seen another thread reach a stack or a thread-local variable, its owner's
  // writes there are skipped. Later runs see them, so they deserve no warning.
  const int owner = memory.owner_of(access.at());
  if (owner >= 0 && !memory.is_shared(owner, access.at())) return;
  opaque_sites.try_emplace(Opaque::unseen_write, OpaqueSite{access.pc});
}

}  // namespace linpoint::detail
