// Jepsen's events as maps: in EDN or in JSON, one after another or in a list.
#include "checker/base/text.hpp"
#include "checker/formats/jepsen/edn_scanner.hpp"
#include "checker/formats/jepsen/events.hpp"
#include "checker/formats/shared/json_scanner.hpp"

namespace linpoint::detail {
namespace {

std::optional<Value> field_value(JsonScanner& json, JepsenEvent& /*event*/, bool /*compared*/) {
  return json.value();
}

/// Whether an event is one that we ignore, such as the nemesis's, may show only after its value.
/// A `compared` field is one that the model sees.
std::optional<Value> field_value(EdnScanner& edn, JepsenEvent& event, bool compared) {
  const EdnScanner::Place start = edn.place();
  try {
    return edn.value(compared ? &event.forms : nullptr);
  } catch (const Error& error) {
    edn.go_back(start);
    edn.skip();
    event.unreadable = error.what();
    return std::nullopt;
  }
}

template <class AnyScanner>
void read_event(AnyScanner& scanner, JepsenHistory& events) {
  JepsenEvent event{scanner.line()};
  scanner.object([&](std::string_view spelt) {
    const std::string key = lowercase(spelt.substr(spelt.starts_with(':') ? 1 : 0, 40));
    std::optional<Value>* field = key == "process" ? &event.process
                                  : key == "type"  ? &event.type
                                  : key == "f"     ? &event.f
                                  : key == "value" ? &event.value
                                  : key == "key"   ? &event.key
                                                   : nullptr;
    if (key == "time") {
      JepsenEvent unneeded;
      event.time = field_value(scanner, unneeded, false);
      return;
    }
    if (field == nullptr) {
      const bool answer = key == "result" || key == "return" || key == "output" || key == "args";
      if (answer || (key.starts_with('v') && !closest(key, {"value"}).empty())) event.stray = key;
      scanner.skip();
      return;
    }
    if (*field) scanner.fail(":" + key + " is given twice");
    *field = field_value(scanner, event, field == &event.value || field == &event.key);
  });
  events.add(event, scanner.position());
}

}  // namespace

bool recognizes_edn(std::string_view start) {
  return !start.empty() && std::string_view("[({;#,^").find(start[0]) != std::string_view::npos;
}

void read_edn(Input& input, const ReadOptions& options, HistoryData& history) {
  JepsenHistory events(input, options, history);
  EdnScanner edn(input, input.text());
  const char opener = edn.next_untagged();
  if (edn.accept('[') || edn.accept('(')) {
    while (!edn.closes(opener == '[' ? ']' : ')')) read_event(edn, events);
    if (edn.next(), !edn.at_end()) edn.unexpected("the end of the text");
  }
  while (edn.next(), !edn.at_end()) read_event(edn, events);
  events.finish();
}

bool recognizes_jepsen_json(std::string_view start) {
  const std::string key = first_json_key_among(
      start, {"type", "f", "process", "version", "model", "operations", "op", "invoke"});
  return key == "type" || key == "f" || key == "process";
}

void read_jepsen_json(Input& input, const ReadOptions& options, HistoryData& history) {
  JepsenHistory events(input, options, history);
  JsonScanner json(input, input.text());
  if (json.peek() == '[') {
    json.array([&] { json.peek(), read_event(json, events); });
    json.expect_end();
  }
  for (; json.peek(), !json.at_end(); json.accept(',')) read_event(json, events);
  events.finish();
}

}  // namespace linpoint::detail
