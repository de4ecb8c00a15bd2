// Vector clocks, kept as rows of one table that is reused, so that most runs allocate nothing.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

namespace linpoint::detail {

/// A thread's own count of what it has done, from 1.
using Time = std::int32_t;

/// A row has a column for each thread. Column 0 belongs to no thread: it counts seq_cst accesses.
inline constexpr std::size_t kSeqCstColumn = 0;
inline std::size_t column_of(int thread) { return static_cast<std::size_t>(thread) + 1; }

/// Rows of equal width. A new row is not initialized.
template <class Cell>
class Rows {
 public:
  /// The pointer is good until a row is added or the rows are widened.
  Cell* operator[](std::size_t row) { return cells_.data() + row * width_; }
  const Cell* operator[](std::size_t row) const { return cells_.data() + row * width_; }

  void restart(std::size_t width) { width_ = width; }
  void ensure(std::size_t row) {
    if ((row + 1) * width_ > cells_.size()) [[unlikely]]
      cells_.resize(2 * (row + 1) * width_);
  }
  /// The width is even and small, so a loop over pairs is faster than a general loop or a call.
  void fill(std::size_t row, Cell cell) {
    Cell* const cells = (*this)[row];
    for (std::size_t column = 0, width = width_; column < width; column += 2) {
      cells[column] = cells[column + 1] = cell;
      asm("");
    }
  }
  /// Sets every byte of the row to 0.
  void clear(std::size_t row) {
    Cell* const cells = (*this)[row];
    for (std::size_t column = 0, width = width_; column < width; column += 2) {
      std::memset(static_cast<void*>(cells + column), 0, 2 * sizeof(Cell));
      asm("");
    }
  }
  void copy(std::size_t to, std::size_t from) { std::copy_n((*this)[from], width_, (*this)[to]); }

  /// Moves the rows in place, from the last one back, so that the cost depends only on the rows in
  /// use.
  void widen(std::size_t rows, std::size_t width, Cell padding) {
    const std::size_t narrow = std::exchange(width_, width);
    ensure(rows);
    for (std::size_t row = rows; row-- > 0;) {
      std::memmove((*this)[row], cells_.data() + row * narrow, narrow * sizeof(Cell));
      std::fill((*this)[row] + narrow, (*this)[row] + width, padding);
    }
  }

 private:
  std::vector<Cell> cells_;
  std::size_t width_ = 0;
};

/// What is known of one thread. A row of these is a view.
struct Known {
  Time happened = 0;  // Its steps up to this time happen before. This decides what is a race.
  Time visible = 0;   // Its steps up to this time must be seen. This limits stale reads.
};

/// These take an even width, and work on two columns at a time.
namespace views {

using Pair [[gnu::vector_size(16), gnu::aligned(4), gnu::may_alias]] = Time;

inline Pair& pair_at(Known* view, std::size_t column) {
  return *reinterpret_cast<Pair*>(view + column);
}
inline Pair pair_at(const Known* view, std::size_t column) {
  return *reinterpret_cast<const Pair*>(view + column);
}

inline void copy(Known* to, const Known* from, std::size_t width) {
  for (std::size_t column = 0; column < width; column += 2) {
    pair_at(to, column) = pair_at(from, column);
    asm("");  // Or the compiler would call memcpy for these few bytes.
  }
}

inline void join(Known* to, const Known* from, std::size_t width,
                 Pair mask = Pair{-1, -1, -1, -1}) {
  for (std::size_t column = 0; column < width; column += 2) {
    const Pair own = pair_at(to, column);
    const Pair other = pair_at(from, column) & mask;
    pair_at(to, column) = own > other ? own : other;
  }
}

inline void join_visible(Known* to, const Known* from, std::size_t width) {
  join(to, from, width, Pair{0, -1, 0, -1});
}

}  // namespace views
}  // namespace linpoint::detail
