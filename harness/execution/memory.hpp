// The subject's memory: what it consists of, who can reach which part, and how it is put back
// between schedules.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "harness/execution/fibers.hpp"
#include "harness/execution/heap.hpp"
#include "harness/execution/mappings.hpp"

namespace linpoint::detail {

/// Whether a thread's accesses to its own stack, and to its own thread-local variables, are switch
/// points. Few subjects need that, so it is off until a run has seen another thread reach there.
struct Sharing {
  bool stacks = false;
  bool thread_locals = false;
  friend bool operator==(const Sharing&, const Sharing&) = default;
};

class Memory {
 public:
  /// `globals` are the subject's. `unshared` is the harness's own, though the subject touches it.
  Memory(const Fibers& fibers, std::vector<Range> globals, Range unshared)
      : fibers_(fibers), globals_(std::move(globals)), unshared_(unshared) {}

  /// Makes the present contents what every run starts from.
  void snapshot();
  void restore(bool reuse_addresses, Sharing sharing);

  /// Whether another thread may see a plain access of the running one.
  bool is_shared(std::uintptr_t address) {
    if (Heap::holds(address)) return true;
    if (is_on_own_stack(address)) return assumed_.stacks;
    return !unshared_.holds(address) && is_shared_elsewhere(address);
  }
  /// Takes stacks, or thread-local variables, as shared from now on, if the address is among them.
  void share(std::uintptr_t address);
  bool is_on_own_stack(std::uintptr_t address) const {
    return fibers_.stack(fibers_.current()).holds(address);
  }
  /// False for memory from a prebuilt allocator, which may reuse it without our knowing.
  bool is_managed(std::uintptr_t address) const {
    return Heap::holds(address) || is_stack_or_static(address) ||
           fibers_.storage().holds(address) || mappings_.holds(address);
  }
  bool is_just_past_globals(std::uintptr_t address) const;
  /// The heap and the globals.
  std::vector<Range> ranges() const;
  bool is_stack_or_static(std::uintptr_t address) const;
  /// What has been assumed of any run so far, or seen in it.
  Sharing sharing_seen() const { return seen_; }

  Heap& heap() { return heap_; }
  const Heap& heap() const { return heap_; }
  Mappings& mappings() { return mappings_; }

 private:
  bool is_shared_elsewhere(std::uintptr_t address);

  const Fibers& fibers_;
  Heap heap_;
  Mappings mappings_;
  std::vector<Range> globals_;
  std::vector<std::pair<Range, std::string>> saved_globals_;
  Range unshared_;
  Sharing assumed_;
  Sharing seen_;
};

}  // namespace linpoint::detail
