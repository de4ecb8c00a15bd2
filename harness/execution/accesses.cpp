#include "harness/execution/accesses.hpp"

#include <algorithm>

namespace linpoint::detail {

void Accesses::note_private(Run& run, const Access& access) {
  if (run.rules.check_bounds && access.kind == Access::write &&
      run.memory.is_just_past_globals(access.at()))
    run.scheduler.stop(StopReason::out_of_bounds);
  const bool on_stack = run.is_on_own_stack(access.at());  // Then `can_skip` has counted it.
  if (!on_stack && access.kind == Access::write) ++run.self().private_writes;
  if (!on_stack && ++running().private_accesses % kLongPrivateStreak != 0) return;
  if (std::exchange(run.accesses_at_streak, run.accesses) != run.accesses || run.setting_up) return;
  run.memory.share(access.at());
  if (on_stack) running().skipped = {};
}

const Access& Accesses::apply_policies(Run& run, const Access& access) {
  const OwnCode own_code;
  run.adjusted = access;
  const bool is_atomic = access.kind > Access::write && access.kind != Access::free;
  for (AccessPolicy* policy :
       {is_atomic ? run.instruments->orders : nullptr, run.instruments->suppressions}) {
    if (policy != nullptr) policy->adjust(run.adjusted, run.self().callers);
  }
  return run.adjusted;
}

bool Accesses::fails_anyway(const Access& access) {
  if (run_.accesses == run_.instruments->forced_failure.access) {
    // Let the call finish its retry, so that the rest of the schedule stays in step.
    run_.scheduler.extend_turn();
    run_.note_failure(Access::failed_cas);
    return true;
  }
  if (run_.ask(ChoiceKind::weak_cas, 2, access) == 0) return false;
  run_.note_failure(Access::spurious_cas);
  // A spurious failure changes no memory, so the scheduler would take the retry for a spin and park
  // the thread.
  run_.scheduler.memory_changed();
  return true;
}

void Accesses::store_at_once(const Access& access, const void* value) {
  prebuilt_code();
  run_.note_effect(access.address, access.size, Access::write);
  const LocationId location = run_.modelling ? run_.model.prepare(access) : 0;
  std::memcpy(access.data(), value, access.size);
  if (run_.modelling) run_.model.stored(run_.actor(), access, location);
}

void Accesses::load_at_once(const Access& access, void* out) {
  run_.modelling ? run_.model.load(run_.actor(), access, out, true)
                 : void(std::memcpy(out, access.data(), access.size));
}

// ---- What we cannot see into ----

void Accesses::assembly(const void* pc) {
  if (run_.rules.as_version_1) return;
  submit({nullptr, 0, Access::assembly, pc});
  run_.opaque_sites.try_emplace(Opaque::assembly, OpaqueSite{pc});  // It hides interleavings too.
  order_everything(Opaque::assembly, {pc});
  // We cannot tell whether it changes memory. The other threads get to look again, while this one
  // still counts as spinning if it keeps coming back here.
  run_.threads.unpark_all();
}

void Accesses::prebuilt_code() {
  run_.finish_access();
  if (run_.observed) run_.tell_all([](Observer& observer) { observer.on_prebuilt_call(); });
}

void Accesses::order_everything(Opaque why, OpaqueSite site) {
  run_.note_effect(nullptr, 0, Access::assembly);
  if (!run_.modelling) return;
  run_.model.settle();
  run_.model.order_everything();
  run_.opaque_sites.try_emplace(why, site);
}

// ---- The heap and mappings ----

void* Accesses::allocate(std::size_t size, std::size_t alignment, const void* pc, bool zeroed) {
  run_.finish_access();
  Heap& heap = run_.memory.heap();
  if (heap.is_too_much(size) || heap.is_too_much(alignment)) return nullptr;
  void* const pointer = heap.allocate(size, alignment, zeroed);
  if (pointer == nullptr) run_.refuse("allocates more in one schedule than linpoint's heap holds");
  if (run_.observed) run_.tell({pointer, 0, Access::allocate, pc});
  if (run_.setting_up) {
    const OwnCode own_code;
    heap.set_origin(heap.block_at(reinterpret_cast<std::uintptr_t>(pointer)),
                    run_.origins.number_of(stack_from(pc, run_.self().callers)));
  }
  if (!heap.reuses()) return pointer;
  // It follows whoever freed the block.
  run_.note_effect(pointer, 0, Access::lock);
  if (run_.modelling) run_.model.acquire(run_.thread(), reinterpret_cast<std::uintptr_t>(pointer));
  return pointer;
}

void Accesses::free(void* pointer, const void* pc) {
  run_.finish_access();
  if (run_.observed) run_.tell({pointer, 0, Access::free, pc});
  Heap& heap = run_.memory.heap();
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  const std::uint32_t block = heap.block_at(address);
  if (heap[block].address != address)
    run_.fail(StopReason::crash, "freed a pointer that is not the start of a block");
  if (heap[block].freed) run_.fail(StopReason::double_free, "");
  if (run_.modelling)
    run_.model.free(run_.actor(), adjusted({pointer, heap[block].size, Access::free, pc}));
  heap.release(block);
  if (!heap.reuses()) return;
  run_.note_effect(pointer, 0, Access::lock);
  if (run_.modelling) run_.model.release(run_.thread(), address);
}

void Accesses::forget(Range range) {
  run_.finish_access();
  run_.note_effect(nullptr, 0, Access::assembly);
  if (run_.modelling) run_.model.forget(range);
}

// ---- With the memory model ----

void Accesses::model_plain(Run& run, const Access& given) {
  const Access& access =
      run.instruments->suppressions == nullptr ? given : apply_policies(run, given);
  if (access.is_volatile)
    run.opaque_sites.try_emplace(Opaque::volatile_access, OpaqueSite{access.pc});
  const bool excused =
      run.self().trusted > 0 || std::ranges::any_of(run.trusted, [&](const Range& range) {
        return range.holds(access.at());
      });
  const Trust trust =
      access.is_volatile || !(Heap::holds(access.at()) || run.memory.is_managed(access.at()))
          ? Trust::orders
      : excused ? Trust::races_on_purpose
                : Trust::none;
  access.kind == Access::write ? run.model.write(run.actor(), access, trust)
                               : run.model.read(run.actor(), access, trust);
}

void Accesses::model_store(const Access& access, const void* value) {
  const Access& store = adjusted(access);
  const LocationId location = run_.model.prepare(store);
  if (location != 0 && run_.model.store_behind_others(run_.actor(), store, location, value)) return;
  if (access.size > sizeof(Contents) ||
      !same(contents_of(access.data(), access.size), contents_of(value, access.size)))
    run_.scheduler.memory_changed();
  copy_small(access.data(), value, access.size);
  run_.model.stored(run_.actor(), store, location);
}

/// A failed CAS is a load, and then a plain write to `expected`, which is often a node's link.
void Accesses::model_failed_cas(const Access& access, void* expected, MemoryModel::Source source) {
  Access load = adjusted(access);
  load.order = load.failure_order;
  const Access write{expected, access.size, Access::write, access.pc};
  if (run_.memory.is_shared(run_.thread(), write.at())) model_plain(run_, write);
  source.is_stale() ? run_.model.load_stale(run_.actor(), load, source, expected)
                    : run_.model.load(run_.actor(), load, expected, true);
  run_.model.settle();
}

bool Accesses::model_stale_cas(const Access& access, MemoryModel::Source source, void* expected,
                               const void* desired) {
  if (std::memcmp(run_.model.value_of(source), expected, access.size) == 0) {
    run_.model.update_stale(run_.actor(), adjusted(access), source, desired);
    return true;
  }
  run_.note_failure(Access::failed_cas);
  model_failed_cas(access, expected, source);
  return false;
}

}  // namespace linpoint::detail
