#include "harness/strategies/step_watcher.hpp"

#include <algorithm>
#include <utility>

namespace linpoint::detail {

void StepWatcher::begin_run() {
  step_.clear();
  atomic_.reset();
  unmarked_.clear();
  freed_ = last_block_ = 0;
  slept_ = {};
  std::fill_n(own_.begin(), run_.threads.count(), Thread{});
}

Footprint& StepWatcher::step() {
  if (std::exchange(finished_, false)) {
    step_.clear();
    facts_ = {};
    fresh_ = {};
  }
  return step_;
}

void StepWatcher::use(const Footprint::Use& use) {
  Footprint& footprint = step();
  if (!fresh_.holds(use.range.begin)) footprint.add(use);
}

const Footprint& StepWatcher::finish_step() {
  note_atomic();
  step();
  finished_ = true;
  return step_;
}

/// A history says which responses came before which invokes. So invokes commute, and so do
/// responses, except that under the memory model each response learns from those before it.
void StepWatcher::on_call(int thread, int record) {
  Thread& own = own_[static_cast<std::size_t>(thread)];
  ++own.calls;
  own.in_call = record != kNoCall;
  own.plain.reset();
  if (run_.scheduler.solo()) return;
  if (own.in_call || modelled_) step().read(Footprint::responses);
  if (!own.in_call) step().write(Footprint::responses);
}

void StepWatcher::on_access(const ObservedAccess& seen) {
  const Access& access = seen.access;
  if (access.kind == Access::allocate || access.kind == Access::free) return note_heap(seen);
  if (seen.solo) return;
  note_atomic();
  slept_.remove(seen.thread);
  Thread& own = own_[static_cast<std::size_t>(seen.thread)];
  // Outside a call, a thread must see what every returned call saw.
  if (modelled_ && !own.in_call) step().read(Footprint::responses);
  if (access.kind == Access::read || access.kind == Access::write) return note_plain(access, own);
  own.plain.reset();
  switch (access.kind) {
    case Access::load:
    case Access::store:
    case Access::update:
    case Access::cas:
      atomic_ = access;
      anomalous_ = false;
      step();
      facts_.location = {access.at(), access.size};
      facts_.step = seen.step;
      break;
    case Access::fence:
      if (modelled_ && access.order == Order::seq_cst) step().update(Footprint::seq_cst);
      break;
    case Access::wait:
    case Access::notify:
      if (modelled_) step().update(Footprint::seq_cst);
      [[fallthrough]];
    case Access::lock:
    case Access::unlock:
    case Access::join:
    case Access::spurious_wake:
    case Access::early_timeout:
      note_object(access);
      break;
    case Access::blocked:
      slept_.add(seen.thread);
      note_object(access);
      break;
    case Access::sleep:
    case Access::blocked_on_descriptor:
      slept_.add(seen.thread);
      step().add_everything();
      break;
    case Access::yield:
      saw_yield_ = true;
      break;
    default:
      step().add_everything();
  }
}

void StepWatcher::on_effect(const Access& effect) {
  if (run_.scheduler.solo()) return;
  if (effect.kind == Access::assembly) return step().add_everything();
  if (effect.kind == Access::lock) return note_object(effect);
  if (run_.is_on_own_stack(effect.at()) && !run_.memory.sharing_seen().stacks) return;
  const Range range{effect.at(), effect.size};
  use({range, effect.kind == Access::write});
  if (effect.kind == Access::write) note_unmarked(range);
}

void StepWatcher::on_failure(Access::Kind kind) {
  if (!atomic_ || kind == Access::failed_lock) return;
  atomic_->kind = Access::load;
  atomic_->order = atomic_->failure_order;
}

void StepWatcher::on_anomaly(const Anomaly& anomaly) {
  anomalous_ = true;
  if (atomic_ && anomaly.kind == Anomaly::stale_read) facts_.missed = anomaly.missed;
}

void StepWatcher::on_prebuilt_call() {
  if (!run_.scheduler.solo()) step().add_everything();
}

void StepWatcher::note_heap(const ObservedAccess& seen) {
  if (seen.block == 0) return;
  const Heap::Block& block = run_.memory.heap()[seen.block];
  const bool frees = seen.access.kind == Access::free;
  const bool fresh = !frees && seen.block > last_block_;
  const std::uint64_t size = std::uint64_t{1} << block.size / 16 % 64;
  last_block_ = std::max(last_block_, seen.block);
  could_reuse_ |= !frees && (freed_ & size) != 0;
  if (frees) freed_ |= size;
  if (seen.solo) return;
  step();
  (frees ? facts_.freed : facts_.allocated) |= size;
  if (fresh) fresh_ = {block.address, block.size};
  use({{block.address, block.size}, true});
  // Each size has a list of free blocks, for which the size itself stands as an address.
  if (reuses_memory_) use({{block.size, 1}, !fresh});
}

void StepWatcher::note_plain(const Access& access, Thread& own) {
  // A copy announces both of its ranges and only then copies, so the first is touched a step late.
  if (own.plain) use(*own.plain);
  own.plain = {{access.at(), std::max<std::size_t>(access.size, 1)}, access.kind == Access::write};
  use(*own.plain);
  if (!own.plain->writes || !modelled_) return;
  note_unmarked(own.plain->range);
}

/// A seq_cst load puts the store that it reads into the seq_cst view, after which other such loads
/// can read nothing older. Unless the store is there already, that load counts as a write.
void StepWatcher::note_atomic() {
  if (!atomic_) return;
  const Access access = *atomic_;
  atomic_.reset();
  const Range range{access.at(), access.size};
  bool writes = access.kind != Access::load;
  if (modelled_ && !Locations::fits_a_granule(range)) step().add_everything();
  if (modelled_ && access.order == Order::seq_cst) {
    step().read(Footprint::seq_cst);
    writes |= std::ranges::any_of(unmarked_, [&](Range other) { return overlap(range, other); });
    if (!anomalous_) std::erase_if(unmarked_, [&](Range other) { return coincide(range, other); });
  } else if (writes) {
    note_unmarked(range);
  }
  use({range, writes, modelled_});
}

/// A lock, or anything else that threads wait on. Whoever acquires it hears of all responses.
void StepWatcher::note_object(const Access& access) {
  if (access.address != nullptr) use({{access.at(), sizeof(int)}, true});
  if (modelled_) step().read(Footprint::responses);
}

void StepWatcher::note_unmarked(Range range) {
  if (modelled_ && std::ranges::none_of(unmarked_, [&](Range r) { return coincide(range, r); }))
    unmarked_.push_back(range);
}

}  // namespace linpoint::detail
