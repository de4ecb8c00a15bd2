#include "harness/trace/tracer.hpp"

#include <atomic>
#include <cstring>
#include <utility>

#include "checker/base/random.hpp"

namespace linpoint::detail {
namespace {

Event::Bytes contents(const Event& event) {
  Event::Bytes bytes{};
  std::memcpy(bytes.data(), reinterpret_cast<const void*>(event.address), event.size);
  return bytes;
}

}  // namespace

void Tracer::record(int thread, const Access& access, std::uint64_t number, const Heap& heap) {
  settle();
  const Thread& own = threads_[static_cast<std::size_t>(thread)];
  if (events_.size() == kMostEvents) events_.pop_back();
  Event& event = events_.emplace_back(Event{access.kind,
                                            thread,
                                            own.record,
                                            -1,
                                            number,
                                            access.at(),
                                            access.size,
                                            heap.block_at(access.at()),
                                            {},
                                            {},
                                            {access.pc}});
  for (std::size_t i = 1; i < event.stack.size() && i <= own.callers.size(); ++i) {
    event.stack[i] = own.callers[own.callers.size() - i];
  }
  if (!event.has_value()) return;
  // A wild pointer crashes here, as it would have next. The event is then left without a value.
  const Event whole = event;
  event.size = 0;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  event.before = event.after = contents(whole);
  std::atomic_signal_fence(std::memory_order_seq_cst);
  event.size = whole.size;
  unsettled_ = !event.reads();
}

void Tracer::settle() {
  if (std::exchange(unsettled_, false)) events_.back().after = contents(events_.back());
}

std::uint64_t Tracer::fingerprint(const Heap& heap) const {
  std::uint64_t hash = 0;
  for (const Event& event : events_) {
    hash = combine(combine(hash, event.kind), static_cast<std::uint64_t>(event.thread));
    hash = combine(combine(hash, event.size), event.block);
    if (event.block != 0) hash = combine(hash, event.address - heap[event.block].address);
  }
  return hash;
}

}  // namespace linpoint::detail
