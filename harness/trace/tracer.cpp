#include "harness/trace/tracer.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <utility>

#include "checker/base/random.hpp"
#include "harness/hooks/prebuilt.hpp"

namespace linpoint::detail {
namespace {

/// Saved fingerprints are of so many events: the first ones, and the last.
constexpr std::ptrdiff_t kFingerprinted = 20'000;

Event::Bytes contents(const Event& event) {
  Event::Bytes bytes{};
  std::memcpy(bytes.data(), reinterpret_cast<const void*>(event.address), event.size);
  return bytes;
}

}  // namespace

std::size_t find_access(const std::vector<Event>& events, int thread, std::uint32_t step) {
  // Allocations and the like share the step of the access before them.
  const auto found = std::ranges::find_if(
      events, [&](const Event& e) { return e.thread == thread && e.step == step; });
  return static_cast<std::size_t>(found - events.begin());
}

void Tracer::on_anomaly(const Anomaly& anomaly) {
  Event& event = events_.back();
  if (!event.anomaly || anomaly.kind == Anomaly::future_read) event.anomaly = anomaly;
  if (!event.has_value()) return;
  std::memcpy(reinterpret_cast<char*>(event.after.data()) + anomaly.offset, anomaly.value.data(),
              anomaly.size);
  if (event.reads() || anomaly.kind == Anomaly::stale_read) event.before = event.after;
  awaits_value_ = false;
}

void Tracer::on_switch(int thread) {
  paused_[running_] =
      events_.size() < room_ ? debuginfo::all_frames() : std::vector<debuginfo::StackFrame>();
  paused_.erase(running_ = thread);
}

void Tracer::on_cancelled() {
  events_.back().size = 0;
  events_.back().whereabouts.frames = {};  // The variable that it meant is no longer there.
}

CallStack Tracer::stack_of_paused(int thread) const {
  CallStack stack{};
  const auto found = paused_.find(thread);
  for (std::size_t i = 0;
       found != paused_.end() && i < std::min(stack.size(), found->second.size()); ++i)
    stack[i] = found->second[i].return_address;
  return stack;
}

debuginfo::StackFrame Tracer::paused_frame_holding(std::uintptr_t address) const {
  for (const auto& [thread, frames] : paused_) {
    for (const debuginfo::StackFrame& frame : frames) {
      if (frame.holds(address)) return frame;
    }
  }
  return {};
}

void Tracer::on_access(const ObservedAccess& seen) {
  on_done();
  if (events_.size() >= room_ + 2 * kLatestEvents)
    events_.erase(events_.end() - 2 * kLatestEvents, events_.end() - kLatestEvents);
  if (seen.access.kind == Access::spawn) make_room();
  const Access& access = seen.access;
  Event& event = events_.emplace_back(
      Event{access.kind, seen.thread, records_[static_cast<std::size_t>(seen.thread)],
            seen.other_thread, seen.step, seen.number, access.at(), access.size, seen.block});
  event.order = access.order;
  event.solo = seen.solo;
  event.stack = stack_from(access.pc, seen.callers);
  // Prebuilt code keeps no list of callers.
  if (access.pc != nullptr && code_at(access.pc) != Code::instrumented && events_.size() < room_) {
    const CallStack stack = unwind(access.pc);
    const auto* const own = std::ranges::find(stack, Code::instrumented, code_at);
    if (own != stack.end())
      std::copy_n(own,
                  std::min<std::size_t>(event.stack.size() - 1,
                                        static_cast<std::size_t>(stack.end() - own)),
                  event.stack.begin() + 1);
  }
  if (events_.size() < room_) {
    event.whereabouts.note_address(event.address);
    debuginfo::StackFrame& holder = event.whereabouts.frames[0];
    if (seen.block == 0 && !holder.holds(event.address))
      holder = paused_frame_holding(event.address);
  }
  if (!event.has_value()) return;
  // A wild pointer crashes here, as it would have next. The event is then left without a value.
  const Event whole = event;
  event.size = 0;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  event.before = event.after = contents(whole);
  std::atomic_signal_fence(std::memory_order_seq_cst);
  event.size = whole.size;
  awaits_value_ = !event.reads();
  if (event.kind == Access::read && events_.size() > 1) {
    const Event& before = events_.end()[-2];
    may_be_copy_ = before.kind == Access::write && before.thread == event.thread &&
                   before.size == event.size && !before.overlaps(event);
  }
}

void Tracer::on_done() {
  // GCC announces a struct copy as a write and then a read, and only then copies.
  if (std::exchange(may_be_copy_, false)) events_.end()[-2].after = contents(events_.end()[-2]);
  if (!std::exchange(awaits_value_, false)) return;
  Event& event = events_.back();
  event.after = contents(event);
  if (events_.size() < room_) event.whereabouts.note_value(event.after);
}

std::uint64_t Tracer::fingerprint(const Heap& heap) const {
  std::uint64_t hash = 0;
  for (const Event& event : events_) {
    if (&event - events_.data() + 1 >= kFingerprinted && &event != &events_.back()) continue;
    hash = combine(combine(hash, event.kind), static_cast<std::uint64_t>(event.thread));
    hash = combine(combine(hash, event.size), event.block);
    if (event.block != 0) hash = combine(hash, event.address - heap[event.block].address);
  }
  return hash;
}

}  // namespace linpoint::detail
