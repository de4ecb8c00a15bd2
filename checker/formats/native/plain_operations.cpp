#include "checker/formats/native/plain_operations.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <condition_variable>
#include <cstring>
#include <mutex>

#include "checker/base/host.hpp"
#include "checker/base/parallel.hpp"
#include "checker/formats/format.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kPlainLookahead = 64;  // Bytes, and so the longest name with its quotes.
constexpr Index kMostPlainMethods = 16;
constexpr std::size_t kPrefetch = 2048;
constexpr unsigned kMostReadingJobs = 6;  // Chunks are appended one at a time, so more would wait.

/// The eight bytes at `text`, with the first in the lowest place.
std::uint64_t eight_bytes(const char* text) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, text, sizeof bytes);
  return std::endian::native == std::endian::little ? bytes : __builtin_bswap64(bytes);
}

/// Takes up to eight digits at once, and gives their value.
std::uint64_t take_eight_digits(const char*& text) {
  constexpr std::uint64_t kEach = 0x0101010101010101;
  std::uint64_t digits = eight_bytes(text) ^ (kEach * '0');
  const std::uint64_t others = (digits | (digits + kEach * (0x80 - 10))) & (kEach * 0x80);
  const int length = std::countr_zero(others) / 8;
  if (length == 0) return 0;
  text += length;
  // Neighbours merge: into numbers of two digits, then four, then eight.
  digits <<= 64 - 8 * length;
  digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
  digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffff;
  return (digits * 10000 + (digits >> 32)) & 0xffffffff;
}

}  // namespace

/// Nothing but the end of an operation takes a '}', and one stands before `limit_`. So no loop here
/// needs to look for the end of the text.
class PlainOperations::Parser {
 public:
  Parser(const PlainOperations& names, TextPlace from, bool needs_commas)
      : names_(names), at_(from.at), line_(from.line), needs_commas_(needs_commas) {}

  /// Calls `emit(op, line, end)` for each operation up to `stop`, and returns where the last ends.
  template <class Emit>
  [[gnu::flatten]] TextPlace read(const char* stop, Emit emit) {
    TextPlace done{at_, line_};
    while (done.at < stop) {
      if (static_cast<std::size_t>(names_.limit_ - at_) > kPrefetch) {
        // The processor's own prefetching stops at the end of each page.
        __builtin_prefetch(at_ + kPrefetch - 64);
        __builtin_prefetch(at_ + kPrefetch);
      }
      if (!take(',') && needs_commas_) break;
      if (!take('{')) break;
      const Index line = line_;
      Op op;
      if (!members(op)) break;
      done = {at_, line_};
      emit(op, line, at_);
    }
    return done;
  }

 private:
  enum : unsigned {
    kHasThread = 1,
    kHasOp = 2,
    kHasArgs = 4,
    kHasResult = 8,
    kHasInvoke = 16,
    kHasResponse = 32
  };

  void skip_space() {
    for (; *at_ <= ' '; ++at_) {
      if (*at_ == '\n') {
        ++line_;
      } else if (*at_ != ' ' && *at_ != '\t' && *at_ != '\r') {
        return;
      }
    }
  }

  bool take(char wanted) {
    if (*at_ != wanted) {
      skip_space();
      if (*at_ != wanted) return false;
    }
    ++at_;
    return true;
  }

  bool word(std::string_view wanted) {
    if (std::memcmp(at_, wanted.data(), wanted.size()) != 0) return false;
    at_ += wanted.size();
    return true;
  }

  bool key(std::string_view wanted) {
    if (!word(wanted)) return false;
    skip_space();
    return true;
  }

  bool members(Op& op) {
    unsigned seen = 0;
    do {
      skip_space();
      const unsigned field = member(op);
      if (field == 0 || (seen & field) != 0) return false;
      seen |= field;
    } while (take(','));
    return take('}') && (seen & kHasOp) != 0 && (seen & kHasInvoke) != 0 &&
           (!op.pending || op.result.is_null());
  }

  /// Returns the field, or 0 if it is not plain.
  unsigned member(Op& op) {
    if (key("\"thread\":")) return thread(op) ? kHasThread : 0U;
    if (key("\"invoke\":")) return integer(op.invoke) ? kHasInvoke : 0U;
    if (key("\"response\":")) {
      op.pending = false;
      return integer(op.response) ? kHasResponse : 0U;
    }
    if (key("\"op\":")) return method(op) ? kHasOp : 0U;
    if (key("\"result\":")) {
      op.has_result = true;
      return value(op.result) ? kHasResult : 0U;
    }
    return key("\"args\":") && arguments(op) ? kHasArgs : 0U;
  }

  bool integer(std::int64_t& number) {
    const bool negative = *at_ == '-';
    if (negative) ++at_;
    const char* const first = at_;
    std::uint64_t size = take_eight_digits(at_);
    for (; static_cast<unsigned char>(*at_ - '0') < 10; ++at_)
      size = size * 10 + static_cast<std::uint64_t>(*at_ - '0');
    if (at_ == first || at_ - first > 19 || size >> 62 != 0) return false;
    number = negative ? -static_cast<std::int64_t>(size) : static_cast<std::int64_t>(size);
    return true;
  }

  bool value(Value& given) {
    if (*at_ <= '9') {
      std::int64_t number = 0;
      if (!integer(number)) return false;
      given = number;
      return true;
    }
    if (word("null")) return true;
    const bool truth = word("true");
    given = truth;
    return truth || word("false");
  }

  bool arguments(Op& op) {
    if (!take('[')) return false;
    if (take(']')) return true;
    op.arity = 1;
    return value(op.args) && take(']');
  }

  bool thread(Op& op) {
    Value name;
    if (!value(name)) return false;
    op.thread = names_.threads_[names_.slot_of(name)].index;
    return op.thread != kNone;
  }

  bool method(Op& op) {
    const std::uint64_t head = eight_bytes(at_);
    for (const auto& [name, own_head, mask, index] : names_.methods_) {
      if ((head & mask) != own_head) continue;
      std::size_t same = std::min(name.size(), sizeof head);
      while (same < name.size() && at_[same] == name[same]) ++same;
      if (same < name.size()) continue;
      at_ += same;
      op.method = index;
      return true;
    }
    return false;
  }

  const PlainOperations& names_;
  const char* at_;
  Index line_;
  bool needs_commas_;
};

/// Operations that a thread has read. Their lines count from 0, where the chunk starts.
struct PlainOperations::Chunk {
  BigVector<Op> ops;
  Indices lines;
  TextPlace end = {};
};

PlainOperations::PlainOperations(Input& input, HistoryData& history, std::size_t chunk)
    : input_(input), history_(history), chunk_(chunk), limit_(input.text().data()), threads_(16) {
  const std::string_view text = input.text();
  if (chunk == 0 || text.size() <= kPlainLookahead) return;
  const std::size_t last = text.rfind('}', text.size() - kPlainLookahead);
  if (last != std::string_view::npos) limit_ += last + 1;
}

std::size_t PlainOperations::slot_of(Value thread) const {
  const std::size_t mask = threads_.size() - 1;
  std::size_t slot = word_of(thread) * 0x9e3779b97f4a7c15 >> 32 & mask;
  while (threads_[slot].index != kNone && threads_[slot].name != thread) slot = (slot + 1) & mask;
  return slot;
}

void PlainOperations::learn_names() {
  for (; methods_seen_ < std::min(count(history_.methods), kMostPlainMethods); ++methods_seen_) {
    const std::string& name = history_.methods[methods_seen_];
    const auto simple = [](char c) { return c >= ' ' && c <= 'z' && c != '"' && c != '\\'; };
    if (name.size() + 2 >= kPlainLookahead || !std::ranges::all_of(name, simple)) continue;
    const std::string quoted = '"' + name + '"';
    const std::string zeros(8, '\0');
    methods_.push_back({quoted, eight_bytes((quoted + zeros).data()),
                        eight_bytes((std::string(quoted.size(), '\xff') + zeros).data()),
                        static_cast<std::uint16_t>(methods_seen_)});
  }
  // A sparse table makes a second probe rare, and so spares the processor wrong guesses.
  const std::size_t threads = history_.threads.size();
  if (std::min(16 * threads, 2 * threads + 4096) > threads_.size()) {
    threads_.assign(std::bit_ceil(std::min(32 * threads, 4 * threads + 4096)), {});
    threads_seen_ = 0;
  }
  for (; threads_seen_ < threads; ++threads_seen_) {
    const Value name = history_.threads[threads_seen_];
    threads_[slot_of(name)] = {name, threads_seen_};
  }
}

const char* PlainOperations::cut_after(const char* start, std::size_t bytes) const {
  if (bytes >= static_cast<std::size_t>(limit_ - start)) return limit_;
  return std::find(start + bytes - 1, limit_, '}') + 1;
}

TextPlace PlainOperations::read(TextPlace from, bool needs_commas) {
  if (from.at >= limit_) return from;
  if (pause_ != 0) {
    --pause_;
    return from;
  }
  learn_names();
  const auto read_alone = [&](TextPlace start, const char* stop) {
    return Parser(*this, start, needs_commas)
        .read(stop, [&](const Op& op, Index line, const char* end) {
          append(history_, op, line, input_, end);
        });
  };
  // Threads start only once a whole chunk has been plain.
  const char* const stop = from.at + std::min(chunk_, static_cast<std::size_t>(limit_ - from.at));
  const TextPlace reached = read_alone(from, stop);
  pause_ = next_pause_ = reached.at == from.at ? std::min(2 * next_pause_ + 1, 63U) : 0;
  if (reached.at < stop) return reached;
  const std::size_t chunks = static_cast<std::size_t>(limit_ - reached.at) / chunk_;
  const auto jobs =
      static_cast<unsigned>(std::min<std::size_t>({JobLimit::jobs(), kMostReadingJobs, chunks}));
  return jobs > 1 ? read_side_by_side(reached, needs_commas, jobs) : read_alone(reached, limit_);
}

TextPlace PlainOperations::commit(const Chunk& chunk, Index line) {
  if (history_.ops.size() + chunk.ops.size() > history_.ops.capacity()) {
    const double growth = static_cast<double>(input_.text().size()) /
                          static_cast<double>(chunk.end.at - input_.text().data());
    const auto size = static_cast<std::size_t>(
        static_cast<double>(history_.ops.size() + chunk.ops.size()) * (growth + 0.25));
    history_.ops.reserve(size);
    history_.lines.reserve(size);
  }
  history_.ops.insert(history_.ops.end(), chunk.ops.begin(), chunk.ops.end());
  const std::size_t first = history_.lines.size();
  history_.lines.resize(first + chunk.lines.size());
  std::ranges::transform(chunk.lines, history_.lines.data() + first,
                         [line](Index own) { return line + own; });
  input_.done_with(chunk.end.at);
  return {chunk.end.at, line + chunk.end.line};
}

TextPlace PlainOperations::read_side_by_side(TextPlace from, bool needs_commas, unsigned jobs) {
  std::mutex cutting;
  const char* uncut = from.at;

  std::mutex committing;
  std::condition_variable progress;
  TextPlace reached = from;
  std::atomic<bool> stopped = false;

  const auto work = [&] {
    Chunk chunk;
    while (!stopped) {
      std::unique_lock cut(cutting);
      const char* const start = uncut;
      if (start == limit_) return;
      const char* const stop = uncut = cut_after(start, chunk_);
      cut.unlock();

      chunk.ops.clear();
      chunk.lines.clear();
      chunk.end = Parser(*this, {start, 0}, needs_commas)
                      .read(stop, [&](const Op& op, Index line, const char* /*end*/) {
                        chunk.ops.push_back(op);
                        chunk.lines.push_back(line);
                      });

      std::unique_lock turn(committing);
      progress.wait(turn, [&] { return stopped || reached.at == start; });
      if (stopped) return;
      reached = commit(chunk, reached.line);
      stopped = reached.at != stop;
      progress.notify_all();
    }
  };
  parallel_for(jobs, jobs, [&](std::size_t /*job*/) {
    try {
      work();
    } catch (...) {
      const std::lock_guard turn(committing);
      stopped = true;
      progress.notify_all();
      throw;
    }
  });
  return reached;
}

}  // namespace linpoint::detail
