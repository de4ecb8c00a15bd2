// Subjects for the structures of unreclaimed.h. Include this in one instrumented source.
#pragma once

#include <optional>
#include <string>

#include <linpoint/subject.hpp>

#include "impls/benchmarks/unreclaimed.h"

namespace impls {

struct Unreclaimed {
  Unreclaimed() { reset(); }
  void add_last(int value) { enqueue(value); }
  void add_first(int value) { push(value); }
  std::optional<int> take_first() { return unless_zero(dequeue()); }
  std::optional<int> take_top() { return unless_zero(pop()); }

  static std::optional<int> unless_zero(int value) {
    return value != 0 ? std::optional(value) : std::nullopt;
  }
};

inline linpoint::Subject unreclaimed_queue(const std::string& name) {
  return linpoint::queue<Unreclaimed>(name)
      .enqueue(&Unreclaimed::add_last)
      .dequeue(&Unreclaimed::take_first);
}

inline linpoint::Subject unreclaimed_stack(const std::string& name) {
  return linpoint::stack<Unreclaimed>(name)
      .push(&Unreclaimed::add_first)
      .pop(&Unreclaimed::take_top);
}

}  // namespace impls
