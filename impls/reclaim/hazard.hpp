// Hazard pointers (Michael). A thread announces a node before it reads it, and a thread that
// unlinks a node deletes it only after a scan finds no announcement of it.
//
// Invariant: a node that was still linked after it was announced is not deleted until the
// announcement is withdrawn. The reader announces, then checks the link; the remover unlinks, then
// scans. All four steps must be seq_cst, so that at least one side sees the other.
//
// Cost: protect() is lock-free and the rest wait-free. A stalled thread holds back at most kSlots
// nodes. A record is scanned once it holds as many retired nodes as there are records, which
// spreads the walk over that many operations and still frees nodes in very short runs.

#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <vector>

#include "impls/reclaim/record_list.hpp"

namespace impls {

template <typename Node, std::size_t kSlots>
class HazardDomain {
  struct State {
    std::array<std::atomic<Node*>, kSlots> hazards{};
    std::vector<Node*> retired;  // Touched only by the record's holder.

    ~State() {
      for (Node* node : retired) delete node;
    }
  };
  using Record = typename RecordList<State>::Record;

 public:
  // Holds kSlots hazard pointers for the length of one operation.
  class Guard {
   public:
    explicit Guard(HazardDomain& domain) : domain_(domain), record_(domain.records_.claim()) {}
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;

    ~Guard() {
      for (auto& hazard : record_.hazards) hazard.store(nullptr, std::memory_order_release);
      // Scanning after the slots are cleared lets an operation free the node it has just removed.
      if (has_retired_) domain_.collect(record_.retired);
      domain_.records_.release(record_);
    }

    // Reads `source` and keeps that node alive until the slot is reused. The node must be retired
    // only after `source` has stopped pointing to it.
    Node* protect(std::size_t slot, const std::atomic<Node*>& source) {
      Node* node = source.load();
      while (true) {
        announce(slot, node);
        // The node may have been deleted before the announcement, so look again. Acquires the
        // write that put it in `source`.
        Node* current = source.load();
        if (current == node) return current;
        node = current;
      }
    }

    // Half of protect(): before reading the node, the caller must confirm that it is still linked.
    void announce(std::size_t slot, Node* node) { record_.hazards[slot].store(node); }

    // Takes ownership of a node that the caller has unlinked.
    void retire(Node* node) {
      record_.retired.push_back(node);
      has_retired_ = true;
    }

   private:
    HazardDomain& domain_;
    Record& record_;
    bool has_retired_ = false;
  };

 private:
  // Searches linearly because sorting or hashing would make the steps depend on addresses.
  void collect(std::vector<Node*>& retired) {
    if (retired.size() < records_.size()) return;
    auto unprotected = retired.begin();  // Announced nodes are swapped in front of this.
    for (Record* record = records_.first(); record != nullptr; record = record->next.load()) {
      for (const auto& hazard : record->hazards) {
        // Acquires the store in ~Guard() or announce() by which a reader let go of a node.
        Node* announced = hazard.load();
        if (announced == nullptr) continue;
        auto match = std::find(unprotected, retired.end(), announced);
        if (match != retired.end()) std::iter_swap(match, unprotected++);
      }
    }
    std::for_each(unprotected, retired.end(), [](Node* node) { delete node; });
    retired.erase(unprotected, retired.end());
  }

  RecordList<State> records_;
};

}  // namespace impls
