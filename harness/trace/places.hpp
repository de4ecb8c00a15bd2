// Chooses the line of the subject's source to show for each event.
#pragma once

#include <map>
#include <string>

#include "harness/debuginfo/frames.hpp"
#include "harness/trace/tracer.hpp"

namespace linpoint::detail {

/// A line of source, trimmed and without its comment; empty if the file is gone.
std::string code_on(const debuginfo::SourceLine& source);

/// Empty where there is no debug information.
struct Place {
  std::string location;  // "stack.hpp:42"
  std::string code;      // That line, trimmed; empty if the source file is gone.
  const debuginfo::Frame* frame = nullptr;
  /// The function of the standard library that this line has called, and that made the access.
  std::string library_call = {};
};

/// The subject's own frames of a stack, innermost first.
std::vector<const debuginfo::Frame*> own_frames(const CallStack& stack);

/// "push", "Pool::stop" or "a lambda"
std::string function_name(const debuginfo::Frame& frame);

/// "wait() in Pool::stop at pool.cpp:40, from main at test.cpp:9"; empty without debug information.
std::string stack_text(const CallStack& stack);

/// Looks places up as they are asked for, since a trace shows few of its events.
class Places {
 public:
  /// The innermost line that is not the standard library's, linpoint's, or a small wrapper's.
  const Place& of(const CallStack& stack) const;
  const Place& of(const Event& event) const { return of(event.stack); }

 private:
  mutable std::map<CallStack, Place> places_;
};

}  // namespace linpoint::detail
