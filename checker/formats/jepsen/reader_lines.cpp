// Reads Jepsen's events as lines of "process type f value": bare in history.txt, or after a prefix
// in a log.
//
// Both files hold other text too. A log has the test's map, other loggers' lines, stack traces and
// the analysis; history.txt has the later lines of error messages. So each line is judged by how
// much it looks like an event, and by where it stands. Where an event is expected, even a slight
// likeness counts, so that a damaged event is reported as an error and is not silently skipped.
#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/formats/jepsen/edn_scanner.hpp"
#include "checker/formats/jepsen/events.hpp"
#include "checker/formats/shared/lines.hpp"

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

/// The loggers through which Jepsen prints events.
bool is_event_logger(std::string_view word) {
  if (word.size() < 11 || word.size() > 13) return false;
  const std::string name = lowercase(word);
  return name.starts_with("jepsen.util") || name.starts_with("jepsen.print");
}

bool mentions(std::string_view text, std::string_view phrase) {
  return text.find(phrase) != std::string_view::npos;
}

/// The part of a line that may be an event.
struct EventText {
  std::string_view text;  // From its process on.
  bool bare;              // It starts the line.
  bool logged;            // It follows the name of a logger of events.
  bool sound;             // It has a process, a type and more.

  bool tabbed() const { return sound && std::ranges::count(text, '\t') >= 2; }
};

std::optional<EventText> event_in(std::string_view line) {
  bool first = true;
  bool logged = false;
  for (std::string_view rest = line, word; !(word = take_word(rest)).empty(); first = false) {
    if (word.starts_with("{:") || word.starts_with("[{")) break;  // A map in the analysis.
    std::string_view ahead = rest;
    const std::string_view second = take_word(ahead);
    const std::string_view third = take_word(ahead);
    const bool process = is_process(word);
    const bool typed = is_type(second, !first || !parse_int(word)) &&
                       (process || (logged && word != "-") || (first && !word.starts_with(':')));
    const bool damaged = (process && first &&
                          (second.empty() || second.starts_with(':') || third.starts_with(':'))) ||
                         (process && logged) || (is_type(word, true) && (logged || first));
    if (typed || damaged) {
      return EventText{line.substr(static_cast<std::size_t>(word.data() - line.data())), first,
                       logged, typed && !third.empty()};
    }
    if (word.starts_with(':')) break;
    logged = is_event_logger(word) || (logged && word == "-");
  }
  return std::nullopt;
}

std::optional<EventText> first_sound_event(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view content = trimmed(line);
    if (content.starts_with('#') || content.starts_with(';')) continue;
    if (const auto event = event_in(content); event && event->sound) return event;
  }
  return std::nullopt;
}

class EventLines {
 public:
  EventLines(Input& input, const ReadOptions& options, HistoryData& history, const EventText& first)
      : input_(input),
        events_(input, options, history),
        log_(!first.bare),
        own_logger_(first.logged) {}

  void read(std::string_view line, Index number) {
    const std::string_view content = trimmed(line);
    if (content.empty() || content[0] == '#' || content[0] == ';') return;
    const bool unfinished =
        line.data() + line.size() == input_.text().data() + input_.text().size();
    const std::optional<EventText> event = event_in(content);
    if (event && (log_ ? belongs_in_log(*event) : belongs_in_table(*event, line, unfinished))) {
      prefix_ = content.substr(0, content.size() - event->text.size());
      return events_.add(parse(event->text, number), line.data());
    }
    if (!prefix_) return;
    if (log_ ? unfinished && prefix_->starts_with(content) : !in_message_) {
      input_.fail(number, "expected an event, as in '3 :invoke :write 1'" +
                              std::string(unfinished ? "; is the text cut short?" : ""));
    }
    if (log_ && mentions(content, "jepsen.core")) note_phase(content, number);
  }

  void finish() { events_.finish(); }

 private:
  bool belongs_in_log(const EventText& event) {
    if (event.bare) return !run_ended_ && event.sound && (event.tabbed() || !own_logger_);
    own_logger_ |= event.logged;
    return event.logged || event.tabbed() || !own_logger_;
  }

  bool belongs_in_table(const EventText& event, std::string_view line, bool unfinished) const {
    if (prefix_ && !in_message_) return true;
    // A message may quote an event, or print a map, but does so further along its line.
    if (!event.bare) return false;
    const bool one_word = event.text.find_first_of(" \t") == std::string_view::npos;
    return event.sound || (event.text.data() == line.data() && (!one_word || unfinished));
  }

  void note_phase(std::string_view line, Index number) {
    if (mentions(line, "Running test"))
      input_.fail(number, "a second test starts here; give each run a file of its own");
    run_ended_ |= mentions(line, "Run complete") || mentions(line, "Analyzing");
  }

  JepsenEvent parse(std::string_view text, Index number) {
    EdnScanner edn(input_, text, number);
    const auto field = [&](const char* name, std::vector<EdnForm>* forms = nullptr) {
      if (edn.next(), edn.at_end())
        edn.fail(std::string("this event has no ") + name + "; is it cut short?");
      return edn.value(forms);
    };
    JepsenEvent event{number, field("process")};
    in_message_ = true;
    if (keyword_name(*event.process) == "nemesis") return event;  // Its values are free text.
    event.type = field("type");
    event.f = field("f");
    const std::string type = keyword_name(*event.type);
    if (type == "fail" || type == "info") return event;  // What follows is an error message.
    event.value = field("value", &event.forms);
    const std::string_view rest = edn.rest();
    in_message_ = !trimmed(rest).empty();
    if (in_message_ && rest.find('\t') == std::string_view::npos && !rest.starts_with("  "))
      edn.unexpected("the end of the event");
    return event;
  }

  Input& input_;
  JepsenHistory events_;
  bool log_;
  bool own_logger_;                         // Events come through one of Jepsen's own loggers.
  bool run_ended_ = false;                  // The analysis follows, and may quote events.
  bool in_message_ = false;                 // The latest event may end in text of several lines.
  std::optional<std::string_view> prefix_;  // Of the latest event.
};

/// Whether the text is a log of Jepsen's, if only of a run that never began.
bool starts_as_jepsen_log(std::string_view start) {
  const std::string_view line = start.substr(0, std::min<std::size_t>(start.find('\n'), 200));
  return !line.empty() && !mentions("{[(#;", line.substr(0, 1)) && mentions(line, "INFO") &&
         mentions(line, " jepsen.");
}

}  // namespace

bool recognizes_jepsen_log(std::string_view start) {
  const auto event = first_sound_event(start);
  return event ? !event->bare : starts_as_jepsen_log(start);
}

bool recognizes_jepsen_txt(std::string_view start) {
  const auto event = first_sound_event(start);
  return event && event->bare;
}

bool has_jepsen_lines(std::string_view text) { return first_sound_event(text).has_value(); }

void read_jepsen_lines(Input& input, const ReadOptions& options, HistoryData& history) {
  const std::optional<EventText> first = first_sound_event(input.text());
  if (!first) {
    input.fail(1, std::string("there is no line like '3 :invoke :write 1'") +
                      (starts_as_jepsen_log(trimmed(input.text()))
                           ? "; did the test end before its first operation?"
                           : ""));
  }
  EventLines lines(input, options, history, *first);
  for_each_line(input.text(),
                [&](std::string_view line, Index number) { lines.read(line, number); });
  lines.finish();
}

}  // namespace linpoint::detail
