#include "checker/formats/jepsen/events.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checker/base/text.hpp"
#include "checker/formats/shared/import_notes.hpp"

namespace linpoint::detail {

std::string keyword_name(Value value) {
  const std::string text = string_of(value);
  return lowercase(text.starts_with(':') ? text.substr(1) : text);
}

void JepsenHistory::add(const JepsenEvent& event, const char* position) {
  input_.done_with(position);
  const auto need = [&](const std::optional<Value>& field, const char* name) {
    if (!field && !event.unreadable.empty()) throw Error(event.unreadable);
    if (field.value_or(Value()).is_null())
      input_.fail(event.line, fmt::format("this event has no :{}", name));
    return *field;
  };
  const Value process = need(event.process, "process");
  if (keyword_name(process) == "nemesis") return;
  const std::string type = keyword_name(need(event.type, "type"));
  if (type != "invoke" && type != "ok" && type != "fail" && type != "info") {
    input_.fail(event.line, fmt::format("the type is {}, not :invoke, :ok, :fail or :info",
                                        brief(*event.type)));
  }
  // Like the nemesis, a process with a name may log an :info of its own accord.
  if (type == "info" && process.type() == Value::Type::string && !parse_int(process.as_string()) &&
      !open_.contains(history_.thread_index(process)))
    return;
  const bool has_value = type == "invoke" || type == "ok";
  if (has_value && !event.unreadable.empty()) throw Error(event.unreadable);
  const std::string f = keyword_name(need(event.f, "f"));
  if (f.empty()) input_.fail(event.line, fmt::format(":f is {}, not a name", brief(*event.f)));
  if (!event.value && !event.stray.empty()) {
    input_.fail(event.line, fmt::format("unknown key :{}; did you mean :value?", event.stray));
  }
  if (type == "ok" && !event.stray.empty() && !std::exchange(stray_noted_, true)) {
    add_import_note(history_, ImportNote::warning,
                    fmt::format("the :{} on line {} was not checked; a result goes in :value.",
                                event.stray, event.line));
  }
  const Index thread = history_.thread_index(process);
  const std::uint16_t method = history_.method_index(f);
  ++clock_;
  if (has_value) forms_.add(event.forms, event.line);
  if (event.time && type == "invoke") times_.invoked(thread, *event.time, event.line);
  if (event.time && type == "ok") times_.returned(thread, *event.time, event.line);
  if (type != "invoke") return complete(event, type, thread, method);
  const auto [open, added] = open_.try_emplace(thread, calls_.size());
  if (!added) {
    input_.fail(event.line,
                fmt::format("process {} invokes again, but its operation on line {} has not ended",
                            brief(process), calls_[open->second].line));
  }
  calls_.push_back({.method = method,
                    .thread = thread,
                    .line = event.line,
                    .invoke = clock_,
                    .given = event.value.value_or(Value()),
                    .key = event.key});
}

void JepsenHistory::complete(const JepsenEvent& event, const std::string& type, Index thread,
                             std::uint16_t method) {
  const auto open = open_.find(thread);
  if (open == open_.end()) {
    input_.fail(event.line, fmt::format("process {} has no open :invoke for this :{}",
                                        brief(*event.process), type));
  }
  JepsenCall& call = calls_[open->second];
  open_.erase(open);
  if (call.method != method || (event.key && event.key != call.key)) {
    input_.fail(event.line,
                fmt::format("this :{} has another :f or :key than its :invoke on line {}", type,
                            call.line));
  }
  call.end_line = event.line;
  if (type == "info") return;
  call.status = type == "ok" ? JepsenCall::ok : JepsenCall::failed;
  call.response = clock_;
  call.returned = event.value.value_or(Value());
}

void JepsenHistory::finish() {
  settle_workload(calls_, input_, options_, history_);
  translate_calls(calls_, input_, options_, history_);
  times_.report(history_);
  forms_.report(history_);
  if (calls_.empty() || std::ranges::count(calls_, JepsenCall::ok, &JepsenCall::status) != 0)
    return;
  const auto failed =
      static_cast<std::size_t>(std::ranges::count(calls_, JepsenCall::failed, &JepsenCall::status));
  add_import_note(history_, ImportNote::warning,
                  failed == calls_.size()
                      ? fmt::format("every call failed ({} marked :fail), so nothing was checked.",
                                    grouped(failed))
                      : fmt::format("no call ended in :ok ({} failed, and {} may have), so there "
                                    "was no result to check.",
                                    grouped(failed), grouped(calls_.size() - failed)));
}

}  // namespace linpoint::detail
