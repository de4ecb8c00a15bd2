#include "harness/trace/steps.hpp"

#include <fmt/core.h>

#include "harness/hooks/library_accesses.hpp"

namespace linpoint::detail {
namespace {

std::string describe_access(Names& names, const Event& event, const std::string& verb) {
  std::string action = verb + " " + names.location(event);
  if (!event.has_value() || variable_of_libc_at(event.address) != nullptr) return action;
  if (event.overwrites()) return action + " = " + names.value(event, event.after);
  const std::string before = names.value(event, event.before);
  if (event.is_failed_cas()) return action + " fails: it is " + before;
  if (event.reads()) return action + " -> " + before;
  return fmt::format("{}: {} => {}", action, before, names.value(event, event.after));
}

}  // namespace

std::string describe(Names& names, const Event& event) {
  const auto access = [&](const char* verb) { return describe_access(names, event, verb); };
  switch (event.kind) {
    // clang-format off
    case Access::read: return access("read");
    case Access::write: return access("write");
    case Access::load: return access("load");
    case Access::store: return access("store");
    case Access::update: return access("update");
    case Access::cas: case Access::failed_cas: case Access::spurious_cas: return access("CAS");
    case Access::fence: return "fence";
    case Access::assembly: return "inline assembly";
    case Access::lock: return access("lock");
    case Access::failed_lock: return access("lock") + ": it is taken";
    case Access::unlock: return access("unlock");
    case Access::wait: return access("wait on");
    case Access::spurious_wake: case Access::early_timeout: return event.address != 0 ? access("stop waiting on") : "stop waiting";
    case Access::notify: return access("notify");
    case Access::yield: return "yield";
    case Access::allocate: return "new " + names.block(event);
    case Access::free: return "free " + names.block(event);
    case Access::spawn: return fmt::format("start thread {}", event.other_thread);
    case Access::join: return fmt::format("join thread {}", event.other_thread);
    case Access::held_back: return "read the clock";
    case Access::file_system: return "use the file system";
    case Access::sleep: return "sleep";
    case Access::input: return fmt::format("read or poll descriptor {}", event.other_thread);
    case Access::output: return fmt::format("write or change descriptor {}", event.other_thread);
    case Access::blocked_on_descriptor: return fmt::format("wait for descriptor {}", event.other_thread);
    // clang-format on
    case Access::blocked:
      break;
  }
  return event.address != 0 ? access("sleep on")
                            : fmt::format("wait for thread {}", event.other_thread);
}

TraceLine step_line(const TracedRun& run, std::size_t index, std::string text) {
  const Event& event = run.events[index];
  const Place& place = run.places.of(event);
  const auto mark = run.marks.find(index);
  return {event.thread,
          run.id_of(event),
          true,
          std::move(text),
          place.location,
          place.code,
          mark == run.marks.end() ? "" : mark->second,
          place.frame != nullptr ? place.frame->source.path : ""};
}

}  // namespace linpoint::detail
