// The *journal* has the calls and results of the round in progress. It is in memory that is shared
// with the parent process, and so outlives a crash. The records are laid out before the round, and
// each thread writes only its own.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "checker/history/history.hpp"
#include "harness/process/descriptors.hpp"
#include "harness/scenario/scenario.hpp"

namespace linpoint::detail {

struct alignas(64) Record {
  enum class Kind : std::uint8_t { nothing, null, boolean, number, text, list, waiting };
  static constexpr std::int64_t kUnset = -1;

  const std::int64_t* args;  // In the journal too.
  std::int64_t invoke;
  std::int64_t response;
  std::int64_t result;  // For text or a list, where it starts in the thread's area.
  std::uint32_t size;   // The bytes of text, or the values in a list.
  std::uint32_t arity;
  std::uint32_t method;
  std::uint16_t thread;
  Kind kind;

  Args arguments() const { return {args, arity}; }
  bool is_open() const { return invoke != kUnset && response == kUnset; }
  /// Whether the result is null, false or an empty list.
  bool gave_up() const {
    return kind == Kind::null || (kind == Kind::boolean && result == 0) ||
           (kind == Kind::list && size == 0);
  }
  void clear() {
    invoke = response = kUnset;
    result = 0;
    kind = Kind::nothing;
  }
};

struct alignas(64) TextArea {
  std::size_t used;
  std::array<char, (1 << 20) - 64> bytes;
};

/// The `i`-th value of a list.
std::int64_t item_of(const Record& record, const TextArea& text, std::size_t i);
/// The value that an operation replied with.
Value result_of(const Record& record, const TextArea& text);

/// Totals for the parent to show, and what it needs to judge a child that has gone quiet.
struct Tally {
  std::atomic<std::uint64_t> rounds;
  std::atomic<std::uint64_t> operations;
  std::atomic<std::uint64_t> overlapping;
  std::atomic<std::uint64_t> undecided;
  std::atomic<std::uint64_t> heartbeat;
  std::atomic<int> most_threads;
  std::atomic<bool> checking;  // The subject's code is not running.
  /// The subject has started threads of its own, in some run of explore.
  std::atomic<bool> started_threads;
  // For the processes of a program under `run`.
  std::atomic<bool> controlled;      // One of them has come under control.
  std::atomic<bool> exploring;       // One is being explored now.
  std::atomic<bool> missed_threads;  // One has had threads that were not under control.

  /// Adds a round. Only one thread writes, so this needs no locked instruction.
  void count(std::uint64_t round_operations, std::uint64_t round_overlapping) {
    rounds.store(rounds + 1, std::memory_order_relaxed);
    operations.store(operations + round_operations, std::memory_order_relaxed);
    overlapping.store(overlapping + round_overlapping, std::memory_order_relaxed);
  }
};

class Journal {
 public:
  /// Room for rounds of up to this many threads, with up to `operations` in the parallel phase,
  /// each of up to `arity` arguments. With a `file`, a process that we have not forked can share
  /// the journal too, by making one of the same size over that file.
  Journal(int threads, std::size_t operations, std::size_t arity = 1, Descriptor file = {});
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  Tally& tally() const { return header_->tally; }
  const Descriptor& file() const { return file_; }

  void lay_out(const Scenario& scenario);
  /// Clears the results, to run the same scenario again.
  void rewind();
  std::span<Record> prefill() const { return list(0); }
  std::span<Record> parallel(int thread) const { return list(thread + 1); }
  std::span<Record> closing() const { return list(header_->threads + 1); }
  TextArea& text(int thread) const { return texts_[thread]; }
  std::span<Record> records() const;
  int threads() const { return header_->threads; }
  std::span<const char> bytes() const { return {reinterpret_cast<const char*>(header_), bytes_}; }

  /// Changes whenever an operation returns.
  std::uint64_t pulse() const;

  /// Makes `history` ready for `read`.
  void prepare(const Definition& subject, HistoryData& history) const;
  /// Replaces the operations by those that have begun, with stamps that start from 0.
  void read(const Definition& subject, HistoryData& history) const;

 private:
  struct Header {
    Tally tally;
    int threads;
    std::array<std::uint32_t, kMostThreads + 3> starts;
  };

  std::span<Record> list(int i) const {
    const auto* start = &header_->starts[static_cast<std::size_t>(i)];
    return {records_ + start[0], records_ + start[1]};
  }

  Descriptor file_;
  int most_threads_;
  std::size_t capacity_;
  std::size_t arg_capacity_;
  std::size_t bytes_;
  Header* header_;
  TextArea* texts_;
  Record* records_;
  std::int64_t* args_;
};

}  // namespace linpoint::detail
