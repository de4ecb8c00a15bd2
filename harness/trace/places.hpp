// Finds the line of the subject's source behind each event, through binutils' addr2line.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "harness/trace/tracer.hpp"

namespace linpoint::detail {

/// Empty where there is no debug information, no addr2line, or no source file.
struct Place {
  std::string location;  // "stack.hpp:42"
  std::string code;      // That line, trimmed.
  std::string above;     // The lines before it.
};

class Places {
 public:
  explicit Places(const std::vector<Event>& events);

  /// The innermost frame that is not the standard library's, nor ours.
  const Place& of(const Event& event) const;

 private:
  std::map<const void*, Place> places_;
};

}  // namespace linpoint::detail
