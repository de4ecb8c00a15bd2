// Epoch-based reclamation (Fraser). An operation pins the epoch it starts in and may then follow
// any pointer, even out of an unlinked node. The epoch advances only when every running operation
// has pinned the current one.
//
// Invariant: whoever can reach a node retired in epoch e has pinned e or less, and so keeps the
// epoch below e + 2. Pins, the epoch and the structure's own links must all be seq_cst, so that an
// operation whose pin was missed by a scan also misses the nodes unlinked before that scan.
//
// Cost: wait-free, with nothing to pay per node visited. A stalled operation blocks nobody, but it
// holds back every node retired meanwhile. A record is collected once it holds as many retired
// nodes as there are records.

#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "impls/reclaim/record_list.hpp"

namespace impls {

template <typename Node>
class EpochDomain {
  static constexpr std::uint64_t kUnpinned = 0;

  struct Retired {
    Node* node;
    std::uint64_t epoch;
  };

  struct State {
    std::atomic<std::uint64_t> pinned{kUnpinned};
    std::vector<Retired> retired;  // Oldest first. Touched only by the record's holder.

    ~State() {
      for (const Retired& entry : retired) delete entry.node;
    }
  };
  using Record = typename RecordList<State>::Record;

 public:
  // Keeps alive every node that is linked at any time during the guard's life.
  class Guard {
   public:
    explicit Guard(EpochDomain& domain) : domain_(domain), record_(domain.records_.claim()) {
      // No retry is needed: a pin that is already stale only holds the epoch back.
      record_.pinned.store(domain_.epoch_.load());
    }
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;

    ~Guard() {
      record_.pinned.store(kUnpinned, std::memory_order_release);
      // Collecting after the unpin keeps an operation from holding back its own nodes.
      if (has_retired_) domain_.collect(record_.retired);
      domain_.records_.release(record_);
    }

    // Takes ownership of a node that the caller has unlinked.
    void retire(Node* node) {
      record_.retired.push_back({node, domain_.epoch_.load()});
      has_retired_ = true;
    }

   private:
    EpochDomain& domain_;
    Record& record_;
    bool has_retired_ = false;
  };

 private:
  // Returns false if an operation from an earlier epoch is still running.
  bool try_advance() {
    std::uint64_t epoch = epoch_.load();
    for (Record* record = records_.first(); record != nullptr; record = record->next.load()) {
      // Acquires the unpin in ~Guard(), or a later pin, and with it that operation's reads.
      const std::uint64_t pinned = record->pinned.load();
      if (pinned != kUnpinned && pinned < epoch) return false;
    }
    epoch_.compare_exchange_strong(epoch, epoch + 1);  // Fails only if another thread did it.
    return true;
  }

  void collect(std::vector<Retired>& retired) {
    if (retired.size() < records_.size()) return;
    if (try_advance()) try_advance();  // The newest node needs two advances.
    // Acquires the CAS in try_advance(), and with it the unpins that its scan saw.
    const std::uint64_t epoch = epoch_.load();
    auto entry = retired.begin();
    for (; entry != retired.end() && entry->epoch + 2 <= epoch; ++entry) delete entry->node;
    retired.erase(retired.begin(), entry);
  }

  std::atomic<std::uint64_t> epoch_{kUnpinned + 1};
  RecordList<State> records_;
};

}  // namespace impls
