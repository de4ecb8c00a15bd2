// The part of `Execution` that deals with memory, off the hot path.
#include <algorithm>

#include "harness/execution/execution.hpp"

namespace linpoint::detail {

void Execution::note_private_access(const Access& access) {
  if (rules_.check_bounds && access.kind == Access::write &&
      memory_.is_just_past_globals(access.at()))
    scheduler_.stop(StopReason::out_of_bounds);
  const bool on_stack = memory_.is_on_own_stack(access.at());  // Then `can_skip` has counted it.
  if (!on_stack && ++private_accesses_ % kLongPrivateStreak != 0) return;
  if (std::exchange(accesses_at_streak_, accesses_) != accesses_) return;
  memory_.share(access.at());
  if (on_stack) skipped_bytes_ = 0;
}

void Execution::note_access_outside_heap(const Access& access) {
  if (memory_.is_on_own_stack(access.at())) ++self().unshared_steps;
  memory_.is_shared(access.at());  // Notices a visit to another thread's stack or storage.
}

bool Execution::fails_anyway(const Access& access) {
  if (accesses_ == instruments_->forced_failure.access) {
    // Let the call finish its retry, so that the rest of the schedule stays in step.
    scheduler_.extend_turn();
    note_failure(Access::failed_cas);
    return true;
  }
  if (ask(ChoiceKind::weak_cas, 2, access) == 0) return false;
  note_failure(Access::spurious_cas);
  scheduler_.memory_changed();  // Its retry is no spin.
  return true;
}

void Execution::assembly(const void* pc) {
  if (rules_.as_version_1) return;
  submit({nullptr, 0, Access::assembly, pc});
  order_everything(Opaque::assembly, pc);
  // We cannot tell whether it changes memory. The other threads get to look again, while this one
  // still counts as spinning if it keeps coming back here.
  threads_.unpark_all();
}

void Execution::pause(const void* pc) {
  constexpr std::uint32_t kPausesInASpin = 64;
  Thread& own = self();
  if (std::exchange(own.step_before_pauses, own.steps) != own.steps) own.pauses = 0;
  if (++own.pauses >= kPausesInASpin) yield(pc);
}

void* Execution::allocate(std::size_t size, std::size_t alignment, const void* pc) {
  finish_access();
  void* const pointer = memory_.heap().allocate(size, alignment);
  tell({pointer, 0, Access::allocate, pc});
  if (rules_.reuse_memory) acquire(pointer);  // From whoever freed the block.
  return pointer;
}

void Execution::free(void* pointer, const void* pc) {
  finish_access();
  tell({pointer, 0, Access::free, pc});
  Heap& heap = memory_.heap();
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  const std::uint32_t block = heap.block_at(address);
  if (heap[block].address != address) crash("freed a pointer that is not the start of a block");
  if (heap[block].freed) scheduler_.stop(StopReason::double_free);
  if (modelling_) model_.free(actor(), {address, heap[block].size}, pc);
  if (rules_.reuse_memory) release(pointer);
  heap.release(block);
}

// ---- With the memory model ----

void Execution::model_plain(const Access& access) {
  if (access.is_volatile) opaque_sites_.try_emplace(Opaque::volatile_access, access.pc);
  const bool trusted =
      access.is_volatile || self().trusted > 0 || !memory_.is_managed(access.at()) ||
      std::ranges::any_of(trusted_, [&](const Range& range) { return range.holds(access.at()); });
  access.kind == Access::write ? model_.write(actor(), access, trusted)
                               : model_.read(actor(), access, trusted);
}

void Execution::model_store(const Access& access, const void* value) {
  const Access& store = adjusted(access);
  const LocationId location = model_.prepare(store);
  if (location != 0 && model_.store_behind_others(actor(), store, location, value)) return;
  if (access.size > sizeof(Contents) ||
      !same(contents_of(access.data(), access.size), contents_of(value, access.size)))
    scheduler_.memory_changed();
  copy_small(access.data(), value, access.size);
  model_.stored(actor(), store, location);
}

/// A failed CAS is a load, and then a plain write to `expected`, which is often a node's link.
void Execution::model_failed_cas(const Access& access, void* expected, MemoryModel::Source source) {
  Access load = adjusted(access);
  load.order = load.failure_order;
  const Access write{expected, access.size, Access::write, access.pc};
  if (memory_.is_shared(write.at())) model_plain(write);
  source.is_stale() ? model_.load_stale(actor(), load, source, expected)
                    : model_.load(actor(), load, expected, true);
  model_.settle();
}

bool Execution::model_stale_cas(const Access& access, MemoryModel::Source source, void* expected,
                                const void* desired) {
  if (std::memcmp(model_.value_of(source), expected, access.size) == 0) {
    model_.update_stale(actor(), adjusted(access), source, desired);
    return true;
  }
  note_failure(Access::failed_cas);
  model_failed_cas(access, expected, source);
  return false;
}

void Execution::store_at_once(const Access& access, const void* value) {
  prebuilt_call(false, access.pc);
  const LocationId location = modelling_ ? model_.prepare(access) : 0;
  std::memcpy(access.data(), value, access.size);
  if (modelling_) model_.stored(actor(), access, location);
}

void Execution::load_at_once(const Access& access, void* out) {
  modelling_ ? model_.load(actor(), access, out, true)
             : void(std::memcpy(out, access.data(), access.size));
}

void Execution::order_everything(Opaque why, const void* pc) {
  note_effect(nullptr, 0, Access::assembly);
  if (!modelling_) return;
  model_.settle();
  model_.order_everything();
  opaque_sites_.try_emplace(why, pc);
}

void Execution::prebuilt_call(bool may_synchronize, const void* pc) {
  finish_access();
  for (Observer* observer : instruments_->observers) observer->on_prebuilt_call();
  if (may_synchronize) order_everything(Opaque::prebuilt_call, pc);
}

std::uint64_t Execution::choose(ChoiceKind kind, const Access& access, std::uint32_t offset,
                                std::uint64_t options) {
  return rules_.stale_reads ? ask(kind, options, access, offset) : 0;
}

void Execution::on_anomaly(const Anomaly& read) {
  // A thread must not be parked as a spinner on the strength of a value that is out of date.
  scheduler_.memory_changed();
  for (Observer* observer : instruments_->observers) observer->on_anomaly(read);
}

void Execution::on_unseen_write(const Access& access) {
  // Compilers do not report all of a function's writes to its own frame.
  if (memory_.is_on_own_stack(access.at())) return;
  note_effect(nullptr, 0, Access::assembly);
  model_.order_everything();
  // That the standard library writes, as when it rebalances a map, is not worth a warning.
  if (!linpoint_called_prebuilt) opaque_sites_.try_emplace(Opaque::unseen_write, access.pc);
}

}  // namespace linpoint::detail
