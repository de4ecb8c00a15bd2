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
};

/// Looks places up as they are asked for, since a trace shows few of its events.
class Places {
 public:
  /// The innermost line that is not the standard library's, linpoint's, or a small wrapper's.
  const Place& of(const Event& event) const;

 private:
  mutable std::map<decltype(Event::stack), Place> places_;
};

}  // namespace linpoint::detail
