// What to call a thread that the subject started: the name that it was given, or else its function.
#pragma once

#include "harness/trace/tracer.hpp"

namespace linpoint::detail {

class ThreadNames {
 public:
  explicit ThreadNames(const Tracer& tracer);

  /// For the thread that had this number when the event with index `time` happened. A number may be
  /// used again, so the time matters.
  std::string of(int thread, std::size_t time) const;
  std::string at(std::size_t time) const { return of(tracer_.events()[time].thread, time); }

  /// Whether a name only says where the thread's code is, and so is too long for a sentence.
  static bool is_a_place(const std::string& name) { return name.find(" at ") != std::string::npos; }

 private:
  std::string by_function(int thread, std::size_t from, std::size_t to) const;

  const Tracer& tracer_;
  std::map<int, std::vector<std::size_t>> starts_;  // By thread, the events that started one.
};

}  // namespace linpoint::detail
