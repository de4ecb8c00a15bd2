#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace linpoint::detail {

struct IsoTime {
  std::int64_t nanoseconds = 0;  // Since 1970: in UTC if it has a zone, and else in its own time.
  bool zoned = false;
  std::string_view problem = {};  // If not empty, why it cannot be a stamp.
};

/// Reads a date and a time of ISO 8601 or RFC 3339. Nothing if `text` does not start with a date.
std::optional<IsoTime> parse_iso_time(std::string_view text);

}  // namespace linpoint::detail
