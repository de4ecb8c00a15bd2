// The registry under both reclamation schemes: a grow-only list of records, each lent to one
// operation at a time. Threads do not register, so there can be any number of them.
//
// Invariant: a thread walks past a record only if another thread holds it. With at most n
// operations in flight, at most n - i of them therefore get past the first i records.
//
// Cost: the list never grows beyond n records, and claim() is wait-free in O(n) steps. That bound
// is why records are appended; pushing at the front would be an unbounded CAS loop.

#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <utility>

namespace impls {

template <typename State>
class RecordList {
 public:
  struct Record : State {
    std::atomic<bool> claimed{true};
    std::atomic<Record*> next{nullptr};
  };

  ~RecordList() {
    for (Record* record = head_.load(); record != nullptr;) {
      delete std::exchange(record, record->next.load());
    }
  }

  Record& claim() {
    std::atomic<Record*>* link = &head_;
    while (true) {
      // Acquires the appending CAS below, as does that CAS when it fails.
      Record* record = link->load();
      if (record == nullptr) {
        auto fresh = std::make_unique<Record>();
        if (link->compare_exchange_strong(record, fresh.get())) {
          size_.fetch_add(1, std::memory_order_relaxed);
          return *fresh.release();
        }
      }
      // Acquires the store in release(), and with it the state the last holder left.
      if (!record->claimed.exchange(true, std::memory_order_acquire)) return *record;
      link = &record->next;
    }
  }

  void release(Record& record) { record.claimed.store(false, std::memory_order_release); }

  // The start of a walk over every record, claimed or not. This load and those of `next` acquire
  // the appending CAS in claim().
  Record* first() const { return head_.load(); }

  // May lag behind an append: good for tuning, not for safety.
  std::size_t size() const { return size_.load(std::memory_order_relaxed); }

 private:
  std::atomic<Record*> head_{nullptr};
  std::atomic<std::size_t> size_{0};
};

}  // namespace impls
