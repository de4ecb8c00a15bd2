#include "harness/execution/memory.hpp"

#include <algorithm>
#include <cstring>

extern "C" char __executable_start[], _end[];

namespace linpoint::detail {

void Memory::snapshot() {
  heap_.snapshot();
  mappings_.snapshot();
  for (const Range& range : globals_) {
    if (range.size != 0) saved_globals_.emplace_back(range, std::string(range.data(), range.size));
  }
}

void Memory::restore(bool reuse_addresses, Sharing sharing) {
  assumed_ = sharing;
  seen_ = {seen_.stacks || sharing.stacks, seen_.thread_locals || sharing.thread_locals};
  heap_.restore(reuse_addresses);
  mappings_.restore();
  for (const auto& [range, bytes] : saved_globals_)
    std::memcpy(range.data(), bytes.data(), range.size);
}

bool Memory::is_shared_elsewhere(std::uintptr_t address) {
  if (Range::of(__executable_start, _end).holds(address)) {
    return std::ranges::any_of(globals_, [&](const Range& range) { return range.holds(address); });
  }
  if (fibers_.stacks().holds(address)) seen_.stacks = true;
  if (!fibers_.storage().holds(address)) return true;
  if (!fibers_.storage(fibers_.current()).holds(address)) seen_.thread_locals = true;
  return assumed_.thread_locals;
}

void Memory::share(std::uintptr_t address) {
  if (fibers_.stacks().holds(address)) assumed_.stacks = seen_.stacks = true;
  if (fibers_.storage().holds(address)) assumed_.thread_locals = seen_.thread_locals = true;
}

bool Memory::is_just_past_globals(std::uintptr_t address) const {
  constexpr std::size_t kNear = 4096;
  return std::ranges::any_of(globals_, [&](const Range& range) {
    return Range{range.end(), kNear}.holds(address);
  });
}

std::vector<Range> Memory::ranges() const {
  std::vector<Range> all = globals_;
  all.push_back(heap_.in_use());
  return all;
}

bool Memory::is_stack_or_static(std::uintptr_t address) const {
  return fibers_.stacks().holds(address) || Range::of(__executable_start, _end).holds(address);
}

}  // namespace linpoint::detail
