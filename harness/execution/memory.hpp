// The subject's memory: what it consists of, who can reach which part, and how it is put back
// between schedules.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "harness/execution/carrier.hpp"
#include "harness/execution/heap.hpp"
#include "harness/execution/mappings.hpp"
#include "harness/execution/thread_set.hpp"

namespace linpoint::detail {

/// Whether a thread's accesses to its own stack, and to its own thread-local variables, are switch
/// points. Few subjects need that, so it is off until a run has seen another thread reach there.
struct Sharing {
  bool stacks = false;
  bool thread_locals = false;
  friend bool operator==(const Sharing&, const Sharing&) = default;
};

/// Where the subject lies in its process.
struct MemoryLayout {
  std::vector<Range> globals;  // The subject's variables.
  Range executable;            // Whatever else is in here is constant, or not the subject's.
  Range unshared;              // The harness's own, though the subject touches it.
};

class Memory {
 public:
  /// With `whole_process`, every allocation is the subject's, and a fork puts memory back.
  Memory(MemoryLayout layout, bool whole_process)
      : heap_(!whole_process), layout_(std::move(layout)), whole_process_(whole_process) {}

  /// Makes the present contents what `restore` goes back to.
  void snapshot();
  void restore();
  /// Starts a run, which has no threads yet.
  void begin(Sharing sharing);
  void add_thread(int thread, const ThreadMemory& memory);
  /// The kernel has given these addresses a new use.
  void forget_threads_in(Range range);

  const ThreadMemory& of_thread(int thread) const { return threads_[thread]; }
  /// The thread whose stack or thread-local variables hold the address, or -1.
  int owner_of(std::uintptr_t address) const {
    return address >= lowest_ && address < highest_ ? find_owner(address) : -1;
  }
  /// Whether another thread may see a plain access of this one.
  bool is_shared(int thread, std::uintptr_t address) {
    if (Heap::holds(address)) return true;
    if (threads_[thread].stack.holds(address)) return assumed_.stacks;
    return !layout_.unshared.holds(address) && is_shared_elsewhere(thread, address);
  }
  /// Takes stacks, or thread-local variables, as shared from now on, if the address is among them.
  void share(std::uintptr_t address);
  /// False for memory from a prebuilt allocator, which may reuse it without our knowing.
  bool is_managed(std::uintptr_t address) const {
    return whole_process_ || is_put_back(address) || layout_.executable.holds(address);
  }
  /// Whether the memory at this address is reset between runs.
  bool is_put_back(std::uintptr_t address) const;
  bool is_global(std::uintptr_t address) const;
  bool is_just_past_globals(std::uintptr_t address) const;
  /// The globals and the heap.
  std::vector<Range> ranges() const;
  bool is_stack_or_static(std::uintptr_t address) const {
    return owner_of(address) >= 0 || layout_.executable.holds(address);
  }
  /// Which kinds of per-thread memory any run so far has assumed or found to be shared.
  Sharing sharing_seen() const { return seen_; }

  Heap& heap() { return heap_; }
  const Heap& heap() const { return heap_; }
  Mappings& mappings() { return mappings_; }

 private:
  int find_owner(std::uintptr_t address) const;
  bool is_shared_elsewhere(int thread, std::uintptr_t address);

  Heap heap_;
  Mappings mappings_;
  MemoryLayout layout_;
  bool whole_process_;
  std::vector<std::pair<Range, std::string>> saved_globals_;
  Sharing assumed_;
  Sharing seen_;
  int thread_count_ = 0;
  std::uintptr_t lowest_ = 0;  // These two bound the memory of all threads.
  std::uintptr_t highest_ = 0;
  PerThread<ThreadMemory> threads_;
};

}  // namespace linpoint::detail
