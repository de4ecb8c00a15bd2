#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checker/base/decimal.hpp"
#include "checker/history/history.hpp"

namespace linpoint::detail {

/// Stamps that are not 64-bit integers: fractions, or larger numbers.
class NonIntegerStamps {
 public:
  void add(Index id, bool response, Decimal stamp) {
    stamps_.push_back({std::move(stamp), id, response});
  }

  /// Makes every stamp of the history an integer, with no change to their order or their ties. It
  /// multiplies them by a power of ten where that fits, and else replaces them by their ranks.
  void make_integers(HistoryData& history);

 private:
  struct Stamp {
    Decimal value;
    Index id;
    bool response;
  };
  std::vector<Stamp> stamps_;
};

/// Reads the stamps of one history. They are all numbers, or all times with a zone, or all times
/// without one: no order is known between two of those kinds.
class StampReader {
 public:
  struct Read {
    std::int64_t stamp = 0;    // `finish` may replace it.
    std::string problem = {};  // If not empty, the rest of a sentence that starts with the field.
  };

  Read read(std::string_view text, Index id, bool response);
  /// Whether the caller may read a plain integer itself.
  bool takes_numbers() const { return kind_ == Kind::number; }
  void finish(HistoryData& history) { non_integers_.make_integers(history); }

 private:
  enum class Kind { number, zoned_time, local_time };

  std::optional<Kind> kind_;
  NonIntegerStamps non_integers_;
};

/// Operations with a result but no response stamp. They are pending, so that result is not checked.
class PendingResults {
 public:
  void note(Index line) { first_line_ = count_++ == 0 ? line : first_line_; }
  void warn(HistoryData& history) const;

 private:
  Index count_ = 0;
  Index first_line_ = 0;
};

struct IsoTime {
  std::int64_t nanoseconds = 0;  // Since 1970: in UTC if it has a zone, and else in its own time.
  bool zoned = false;
  std::string_view problem = {};  // If not empty, why it cannot be a stamp.
};

/// Reads a date and a time of ISO 8601 or RFC 3339. Nothing if `text` does not start with a date.
std::optional<IsoTime> parse_iso_time(std::string_view text);

}  // namespace linpoint::detail
