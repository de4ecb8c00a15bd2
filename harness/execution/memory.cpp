#include "harness/execution/memory.hpp"

#include <algorithm>
#include <cstring>

namespace linpoint::detail {

void Memory::snapshot() {
  heap_.snapshot();
  if (whole_process_) return;
  mappings_.snapshot();
  for (const Range& range : layout_.globals) {
    if (range.size != 0) saved_globals_.emplace_back(range, std::string(range.data(), range.size));
  }
}

void Memory::restore() {
  heap_.restore();
  mappings_.restore();
  for (const auto& [range, bytes] : saved_globals_)
    std::memcpy(range.data(), bytes.data(), range.size);
}

void Memory::begin(Sharing sharing) {
  assumed_ = sharing;
  seen_ = {seen_.stacks || sharing.stacks, seen_.thread_locals || sharing.thread_locals};
  thread_count_ = 0;
  lowest_ = UINTPTR_MAX;
  highest_ = 0;
}

void Memory::add_thread(int thread, const ThreadMemory& memory) {
  // libc gives the stack of a thread that has ended to a new one.
  if (whole_process_) forget_threads_in(memory.stack);
  thread_count_ = std::max(thread_count_, thread + 1);
  threads_[thread] = memory;
  lowest_ = std::min({lowest_, memory.stack.begin, memory.storage.begin});
  highest_ = std::max({highest_, memory.stack.end(), memory.storage.end()});
}

void Memory::forget_threads_in(Range range) {
  for (int thread = 1; thread < thread_count_; ++thread) {
    ThreadMemory& memory = threads_[thread];
    if (memory.stack.overlaps(range) || memory.storage.overlaps(range)) memory = {};
  }
}

int Memory::find_owner(std::uintptr_t address) const {
  for (int thread = 0; thread < thread_count_; ++thread) {
    if (threads_[thread].stack.holds(address) || threads_[thread].storage.holds(address))
      return thread;
  }
  return -1;
}

bool Memory::is_global(std::uintptr_t address) const {
  return std::ranges::any_of(layout_.globals,
                             [&](const Range& range) { return range.holds(address); });
}

bool Memory::is_shared_elsewhere(int thread, std::uintptr_t address) {
  if (layout_.executable.holds(address)) return is_global(address);
  if (threads_[thread].storage.holds(address)) return assumed_.thread_locals;
  const int owner = owner_of(address);
  if (owner < 0) return true;
  const bool on_stack = threads_[owner].stack.holds(address);
  (on_stack ? seen_.stacks : seen_.thread_locals) = true;
  return on_stack || assumed_.thread_locals;
}

void Memory::share(std::uintptr_t address) {
  const int owner = owner_of(address);
  if (owner < 0) return;
  if (threads_[owner].stack.holds(address)) {
    assumed_.stacks = seen_.stacks = true;
  } else {
    assumed_.thread_locals = seen_.thread_locals = true;
  }
}

bool Memory::is_put_back(std::uintptr_t address) const {
  return Heap::holds(address) || whole_process_ || is_global(address) || owner_of(address) >= 0 ||
         mappings_.holds(address);
}

bool Memory::is_just_past_globals(std::uintptr_t address) const {
  constexpr std::size_t kNear = 4096;
  return std::ranges::any_of(layout_.globals, [&](const Range& range) {
    return Range{range.end(), kNear}.holds(address);
  });
}

std::vector<Range> Memory::ranges() const {
  std::vector<Range> all = layout_.globals;
  for (const Range& part : heap_.in_use()) all.push_back(part);
  return all;
}

}  // namespace linpoint::detail
