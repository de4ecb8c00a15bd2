#include "harness/proof/step_watcher.hpp"

#include <algorithm>
#include <utility>

#include "harness/hooks/prebuilt.hpp"
#include "harness/platform/platform.hpp"

namespace linpoint::detail {
namespace {

std::uint64_t size_bit(const Heap::Block& block) {
  return std::uint64_t{1} << block.size / 16 % 64;
}

Range object_at(const volatile void* object) {
  return {reinterpret_cast<std::uintptr_t>(object), sizeof(int)};
}

}  // namespace

void StepWatcher::begin_run() {
  is_new_ = false;
  undecided_.reset();
  freed_ = {};
  last_block_ = 0;
  ++runs_;
  slept_ = {};
  std::fill_n(own_.begin(), run_.threads.count(), Thread{});
}

void StepWatcher::begin_step(int thread, const Access* pending, bool is_new) {
  is_new_ = is_new;
  undecided_.reset();
  step_.clear();
  facts_ = {};
  facts_.accesses = run_.own[thread].steps;
  fresh_ = {};
  slept_.remove(thread);
  bool& in_library = own_[static_cast<std::size_t>(thread)].in_library;
  in_library = in_library && (pending == nullptr || code_at(pending->pc) != Code::instrumented);
  if (in_library) step_.add_everything();
}

const Footprint& StepWatcher::finish_step() {
  note_outcome();
  return step_;
}

void StepWatcher::use(const Footprint::Use& use) {
  if (is_new_ && !fresh_.holds(use.range.begin)) step_.add(use);
}

void StepWatcher::note_outcome() {
  if (!undecided_) return;
  use(*undecided_);
  undecided_.reset();
}

/// A history says which responses came before which invokes. So invokes commute, and so do
/// responses, except that under the memory model each response learns from those before it.
void StepWatcher::on_call(int thread, int record) {
  Thread& own = own_[static_cast<std::size_t>(thread)];
  own = {.in_call = record != kNoCall, .plain = {}};
  if (!with_real_time_ || run_.scheduler.solo()) return;
  if (own.in_call || modelled_) step_.read(Footprint::responses);
  if (!own.in_call) step_.write(Footprint::responses);
}

void StepWatcher::on_access(const ObservedAccess& seen) {
  const Access& access = seen.access;
  if (access.kind == Access::allocate || access.kind == Access::free) return note_heap(seen);
  reaches_outside_ |= access.kind == Access::input || access.kind == Access::output ||
                      access.kind == Access::file_system;
  if (seen.solo) return;
  note_outcome();
  facts_.accesses = seen.step;
  Thread& own = own_[static_cast<std::size_t>(seen.thread)];
  // Outside a call, a thread must see what every returned call saw.
  if (with_real_time_ && modelled_ && !own.in_call) step_.read(Footprint::responses);
  if (orders_stores_ && access.kind != Access::read && access.kind != Access::load)
    step_.update(Footprint::store_order);
  if (access.size >= sizeof(void*) && access.kind <= Access::cas && access.kind != Access::write &&
      access.kind != Access::store)
    note_pointers(access);
  if (access.kind == Access::read || access.kind == Access::write) return note_plain(access, own);
  own.plain.reset();
  const Range range{access.at(), access.size};
  switch (access.kind) {
    case Access::load:
    case Access::store:
    case Access::update:
    case Access::cas:
      undecided_ = {range, access.kind != Access::load, modelled_};
      if (modelled_ && !Locations::fits_a_granule(range)) step_.add_everything();
      break;
    case Access::lock:
      // Only a wait for the lock shows that a call which claims to finish alone does not.
      facts_.lock = access.is_simple_lock && !run_.scheduler.claims() ? StepFacts::takes_in_turn
                                                                      : StepFacts::takes_freely;
      facts_.lock_object = object_at(access.address);
      undecided_ = {facts_.lock_object, true};
      break;
    case Access::unlock:
      facts_.lock = StepFacts::gives;
      facts_.lock_object = object_at(access.address);
      note_object(access.address);
      break;
    case Access::blocked:
      slept_.add(seen.thread);
      if (facts_.lock != StepFacts::awaits_turn) note_object(access.address);
      break;
    case Access::join:
      facts_.joined = seen.other_thread;
      [[fallthrough]];
    case Access::wait:
    case Access::notify:
    case Access::spurious_wake:
    case Access::early_timeout:
      note_object(access.address);
      break;
    case Access::sleep:
    case Access::blocked_on_descriptor:
      slept_.add(seen.thread);
      step_.add_everything();
      break;
    case Access::fence:
    case Access::yield:
    case Access::spawn:
      break;
    default:
      step_.add_everything();
  }
}

void StepWatcher::on_effect(const Access& effect) {
  if (!is_new_ || run_.scheduler.solo()) return;
  if (effect.kind == Access::assembly) return step_.add_everything();
  if (effect.kind == Access::lock) return note_object(effect.address);
  if (run_.is_on_own_stack(effect.at()) && !run_.memory.sharing_seen().stacks) return;
  use({{effect.at(), effect.size}, effect.kind == Access::write});
}

void StepWatcher::on_failure(Access::Kind kind) {
  if (!undecided_) return;
  if (kind != Access::failed_lock) {
    undecided_->writes = false;
  } else if (facts_.lock == StepFacts::takes_in_turn) {
    facts_.lock = StepFacts::awaits_turn;
    undecided_.reset();
  } else {
    facts_.lock = StepFacts::no_lock;
  }
}

void StepWatcher::on_unknown_call() {
  reaches_outside_ = true;
  if (run_.scheduler.solo()) return;
  own_[static_cast<std::size_t>(run_.thread())].in_library = true;
  step_.add_everything();
}

void StepWatcher::note_heap(const ObservedAccess& seen) {
  if (seen.block == 0) return;
  const Heap::Block& block = run_.memory.heap()[seen.block];
  const bool frees = seen.access.kind == Access::free;
  const bool fresh = !frees && seen.block > last_block_;
  const std::uint64_t size = size_bit(block);
  last_block_ = std::max(last_block_, seen.block);
  const bool is_pointed_to = seen.block < pointed_to_.size() && pointed_to_[seen.block] == runs_;
  const auto add_to = [&](Freed& freed) {
    freed.any |= size;
    if (is_pointed_to) freed.pointed_to |= size;
  };
  frees ? add_to(freed_) : note_reuse(size, freed_);
  if (seen.solo) return;
  frees ? add_to(facts_.freed) : void(facts_.allocated |= size);
  if (fresh) fresh_ = {block.address, block.size};
  use({{block.address, block.size}, true});
  // Each size has a list of free blocks, for which the size itself stands as an address.
  if (reuses_memory_) use({{block.size, 1}, !fresh});
}

void StepWatcher::note_pointers(const Access& read) {
  constexpr std::size_t kMostScannedBytes = 256;
  if (run_.is_on_own_stack(read.at())) return;
  if (read.size > kMostScannedBytes) return void(pointed_to_late_ = UINT64_MAX);
  const Heap& heap = run_.memory.heap();
  for (std::size_t at = 0; at + sizeof(void*) <= read.size; at += sizeof(void*)) {
    const std::uintptr_t word =
        contents_of(static_cast<const char*>(read.data()) + at, sizeof word)[0];
    // A tag may lie above the pointer, or below one that has been shifted.
    for (const std::uintptr_t pointer : {platform::untagged(word), word >> 16}) {
      if (!Heap::holds(pointer)) continue;
      const std::uint32_t block = heap.block_at(pointer);
      if (heap[block].freed) pointed_to_late_ |= size_bit(heap[block]);
      if (block >= pointed_to_.size()) pointed_to_.resize(2 * std::size_t{block} + 1);
      pointed_to_[block] = runs_;
    }
  }
}

void StepWatcher::note_plain(const Access& access, Thread& own) {
  // A copy announces both of its ranges and only then copies, so the first is touched a step late.
  // So are those of a library call.
  if (own.plain) use(*own.plain);
  own.plain = {{access.at(), std::max<std::size_t>(access.size, 1)}, access.kind == Access::write};
  use(*own.plain);
}

/// A lock, or anything else that threads wait on. Whoever acquires it hears of all responses.
void StepWatcher::note_object(const volatile void* object) {
  if (object != nullptr) use({object_at(object), true});
  if (with_real_time_ && modelled_) step_.read(Footprint::responses);
  if (orders_stores_) step_.read(Footprint::store_order);
}

}  // namespace linpoint::detail
