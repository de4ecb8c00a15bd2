// The fast path of the JSON reader, for the operations that fill a large file.
//
// An operation is plain if its keys are in lower case, its values are integers, null, true or
// false, it has one argument at most, and its thread and name have been seen before. This reader
// never fails: it stops before the first operation that is not plain, and leaves that one, with any
// error in it, to the general reader.
//
// A long stretch is cut into chunks, each of which starts after a '}', and threads read those side
// by side. A chunk counts only if the one before it ended exactly at its start. So a cut in a wrong
// place, such as inside a string, wastes time but changes nothing.
#pragma once

#include <vector>

#include "checker/formats/shared/input.hpp"
#include "checker/history/history.hpp"

namespace linpoint::detail {

inline constexpr std::size_t kPlainChunk = 1 << 20;  // Bytes.

struct TextPlace {
  const char* at;
  Index line;
};

class PlainOperations {
 public:
  /// With a `chunk` of 0 it reads nothing.
  PlainOperations(Input& input, HistoryData& history, std::size_t chunk);

  /// Appends the plain operations that follow `from`, which is just after an operation. Returns the
  /// place just after the last of them.
  TextPlace read(TextPlace from, bool needs_commas);

 private:
  class Parser;
  struct Chunk;
  struct KnownMethod {
    std::string name;    // In its quotes.
    std::uint64_t head;  // Its first eight bytes,
    std::uint64_t mask;  // and which of those it has.
    std::uint16_t index;
  };
  struct KnownThread {
    Value name;
    Index index = kNone;
  };

  void learn_names();
  std::size_t slot_of(Value thread) const;
  const char* cut_after(const char* start, std::size_t bytes) const;
  TextPlace read_side_by_side(TextPlace from, bool needs_commas, unsigned jobs);
  TextPlace commit(const Chunk& chunk, Index line);

  Input& input_;
  HistoryData& history_;
  std::size_t chunk_;
  const char* limit_ = nullptr;  // After a '}', and far enough from the end to look ahead.
  std::vector<KnownMethod> methods_;
  std::vector<KnownThread> threads_;  // A hash table, half full at most.
  Index methods_seen_ = 0;
  Index threads_seen_ = 0;
  /// How many more calls of `read` return at once, so that a file with few plain operations wastes
  /// little time on this path.
  unsigned pause_ = 0;
  unsigned next_pause_ = 0;
};

/// Reads format version 1, with chunks of this size.
void read_native_in_chunks(Input& input, HistoryData& history, std::size_t chunk);

}  // namespace linpoint::detail
