#include "checker/formats/shared/stamps.hpp"

#include <chrono>

namespace linpoint::detail {
namespace {

class TimeText {
 public:
  explicit TimeText(std::string_view text) : rest_(text) {}

  bool empty() const { return rest_.empty(); }
  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  bool number(std::size_t digits, int& value) {
    if (rest_.size() < digits) return false;
    value = 0;
    for (const char c : rest_.substr(0, digits)) {
      if (c < '0' || c > '9') return false;
      value = value * 10 + (c - '0');
    }
    rest_.remove_prefix(digits);
    return true;
  }
  /// The digits after the point, as nanoseconds. Nothing if they are finer than that.
  std::optional<int> fraction() {
    int nanoseconds = 0;
    for (int place = 100'000'000, digit = 0; number(1, digit); place /= 10) {
      if (place == 0 && digit != 0) return std::nullopt;
      nanoseconds += place * digit;
    }
    return nanoseconds;
  }
  /// Takes a zone if there is one. Returns whether the text ends properly.
  bool zone(bool& zoned, int& minutes_east) {
    take(" ");
    if (empty()) return true;
    zoned = true;
    const bool utc = take("Z") || take("z") || take("UTC") || take("GMT");
    const int sign = take("+") ? 1 : take("-") ? -1 : 0;
    if (sign == 0) return utc && empty();
    int hours = 0;
    int minutes = 0;
    if (!number(2, hours) || hours > 23) return false;
    if ((take(":") || (!empty() && rest_[0] != ' ')) && (!number(2, minutes) || minutes > 59))
      return false;
    minutes_east = sign * (60 * hours + minutes);
    // Go puts the zone's name after its offset, and Java puts it there in brackets.
    if (take("[")) return rest_.ends_with(']');
    return empty() || (take(" ") && rest_.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") ==
                                        std::string_view::npos);
  }

 private:
  std::string_view rest_;
};

}  // namespace

std::optional<IsoTime> parse_iso_time(std::string_view text) {
  TimeText in(text);
  int year = 0;
  int month = 0;
  int day = 0;
  if (!in.number(4, year)) return std::nullopt;
  const std::string_view dash = in.take("-") ? "-" : in.take("/") ? "/" : "";
  if (!in.number(2, month) || !in.take(dash) || !in.number(2, day)) return std::nullopt;
  const bool timed = in.take("T") || in.take("t") || (!dash.empty() && in.take(" "));
  if (!timed && dash.empty()) return std::nullopt;

  const auto refuse = [](std::string_view problem) { return IsoTime{.problem = problem}; };
  const std::string_view colon = dash.empty() ? "" : ":";
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (!timed || !(in.number(2, hour) || in.number(1, hour)) || !in.take(colon) ||
      !in.number(2, minute) || !in.take(colon) || !in.number(2, second)) {
    return refuse("it needs hours, minutes and seconds, as in 2030-01-02T03:04:05.006Z");
  }
  const std::optional<int> fraction = in.take(".") || in.take(",") ? in.fraction() : 0;
  if (!fraction) return refuse("it is finer than a nanosecond");
  IsoTime time;
  int minutes_east = 0;
  if (!in.zone(time.zoned, minutes_east))
    return refuse("its zone must be Z, or an offset such as +01:00");

  const std::chrono::year_month_day date{std::chrono::year(year),
                                         std::chrono::month(static_cast<unsigned>(month)),
                                         std::chrono::day(static_cast<unsigned>(day))};
  if (second == 60) return refuse("a leap second has no place among the other stamps");
  if (!date.ok() || hour > 23 || minute > 59 || second > 59) return refuse("there is no such time");
  if (year < 1678 || year > 2261) return refuse("its year must be from 1678 to 2261");
  const std::int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  const std::int64_t minutes = (days * 24 + hour) * 60 + minute - minutes_east;
  time.nanoseconds = (minutes * 60 + second) * 1'000'000'000 + *fraction;
  return time;
}

}  // namespace linpoint::detail
