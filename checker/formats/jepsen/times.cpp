#include "checker/formats/jepsen/times.hpp"

#include <fmt/core.h>

#include "checker/formats/shared/import_notes.hpp"

namespace linpoint::detail {

void JepsenTimes::invoked(Index thread, Value time, Index line) {
  const auto now = int_of(time);
  if (!now) return;
  if (!overlap_ && *now < latest_return_.time) overlap_ = {latest_return_.line, line};
  open_[thread] = {{*now, line}, latest_invoke_};
}

void JepsenTimes::returned(Index thread, Value time, Index line) {
  const auto now = int_of(time);
  const auto call = open_.find(thread);
  if (!now || call == open_.end()) return;
  const auto [invoke, preceding] = call->second;
  if (!reversal_ && *now < preceding.time) reversal_ = {preceding.line, line};
  if (*now > latest_return_.time) latest_return_ = {*now, line};
  if (invoke.time > latest_invoke_.time) latest_invoke_ = invoke;
}

void JepsenTimes::report(HistoryData& history) const {
  const std::optional<Lines> lines = reversal_ ? reversal_ : overlap_;
  if (!lines) return;
  const std::string where =
      lines->first == lines->second
          ? fmt::format("on line {}, an event has an earlier :time than one before it",
                        lines->first)
          : fmt::format("line {} has an earlier :time than line {}", lines->second, lines->first);
  add_import_note(history, reversal_ ? ImportNote::warning : ImportNote::doubt,
                  fmt::format(":time contradicts the file's order: {}. The check goes by the "
                              "order, as Jepsen does; if :time is right, sort the events by it.",
                              where));
}

}  // namespace linpoint::detail
