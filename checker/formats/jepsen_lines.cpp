// Jepsen's events as lines of "process type f value": bare in history.txt, after a prefix in a log.
#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/formats/edn_scanner.hpp"
#include "checker/formats/jepsen.hpp"
#include "checker/formats/lines.hpp"

namespace linpoint::detail {
namespace {

bool is_type(std::string_view word, bool needs_colon) {
  if (word.size() > 7 || (needs_colon && !word.starts_with(':'))) return false;
  const std::string name = lowercase(word.substr(word.starts_with(':') ? 1 : 0));
  return name == "invoke" || name == "ok" || name == "fail" || name == "info";
}

bool is_process(std::string_view word) {
  return parse_int(word) || (word.size() == 8 && lowercase(word) == ":nemesis");
}

/// If the line looks like an event, returns it from its process on. The test is deliberately loose,
/// so that a damaged event is reported as an error, and not skipped like a log's other lines.
std::optional<std::string_view> event_in(std::string_view line) {
  std::string_view before;
  bool after_logger = false;
  for (std::string_view rest = line, word; !(word = take_word(rest)).empty(); before = word) {
    const std::string_view from_here =
        line.substr(static_cast<std::size_t>(word.data() - line.data()));
    std::string_view ahead = rest;
    const std::string_view second = take_word(ahead);
    const bool first = before.empty();
    if (word.starts_with("{:") || word.starts_with("[{"))
      return std::nullopt;  // A map in the analysis.
    if (is_type(second, !first || !parse_int(word)) &&
        (is_process(word) || after_logger || (first && !word.starts_with(':'))))
      return from_here;
    if (is_process(word) && first &&
        (second.starts_with(':') || second.empty() || take_word(ahead).starts_with(':')))
      return from_here;
    if (is_process(word) && after_logger) return from_here;
    if (is_type(word, true) && (after_logger || first)) return from_here;
    if (word.starts_with(':')) return std::nullopt;
    after_logger = (word.size() <= 12 && lowercase(word).starts_with("jepsen.util")) ||
                   (after_logger && word == "-");
  }
  return std::nullopt;
}

JepsenEvent parse_event(const Input& input, std::string_view text, Index number) {
  EdnScanner edn(input, text, number);
  const auto field = [&](const char* name) {
    if (edn.next(), edn.at_end())
      edn.fail(std::string("this event has no ") + name + "; is it cut short?");
    return edn.value();
  };
  JepsenEvent event{number, field("process")};
  if (lowercase(string_of(*event.process)) == "nemesis") return event;  // Its values are free text.
  event.type = field("type");
  event.f = field("f");
  const std::string type = lowercase(string_of(*event.type));
  if (type == "fail" || type == "info") return event;  // What follows is an error message.
  event.value = field("value");
  const std::string_view rest = edn.rest();
  if (!trimmed(rest).empty() && rest.find('\t') == std::string_view::npos &&
      !rest.starts_with("  "))
    edn.unexpected("the end of the event");
  return event;
}

/// Whether the first event starts its line, or nothing if there is no event.
std::optional<bool> first_event_is_bare(std::string_view start) {
  std::optional<bool> bare;
  for_each_line(start, [&](std::string_view line, Index) {
    const auto event = bare ? std::nullopt : event_in(line);
    if (!event) return;
    // Only a sound event counts here: a lone number on a line may be part of a JSON or EDN value.
    std::string_view rest = *event;
    const bool has_process = !take_word(rest).starts_with(':') || is_process(event->substr(0, 8));
    if (has_process && is_type(take_word(rest), false)) bare = trimmed(*event) == trimmed(line);
  });
  return bare;
}

}  // namespace

bool recognizes_jepsen_log(std::string_view start) { return first_event_is_bare(start) == false; }
bool recognizes_jepsen_txt(std::string_view start) { return first_event_is_bare(start) == true; }

void read_jepsen_lines(Input& input, const ReadOptions& options, HistoryData& history) {
  JepsenHistory events(input, options, history);
  const std::string_view text = input.text();
  std::optional<std::string_view> prefix;  // Of the latest event.
  for_each_line(text, [&](std::string_view line, Index number) {
    const std::string_view content = trimmed(line);
    if (content.empty() || content[0] == '#' || content[0] == ';') return;
    if (const auto event = event_in(content)) {
      prefix = content.substr(0, content.size() - event->size());
      return events.add(parse_event(input, *event, number), line.data());
    }
    // A log has other lines too. history.txt has none, once its events have begun.
    const bool unfinished = line.data() + line.size() == text.data() + text.size();
    if (prefix && (prefix->empty() || (unfinished && prefix->starts_with(content)))) {
      input.fail(number, "expected an event, as in '3 :invoke :write 1'" +
                             std::string(unfinished ? "; is the text cut short?" : ""));
    }
  });
  if (!prefix) input.fail(1, "there is no line like '3 :invoke :write 1'");
  events.finish();
}

}  // namespace linpoint::detail
