#pragma once

#include "harness/explore/on_fibers.hpp"
#include "harness/process/child.hpp"
#include "harness/subject/registry.hpp"

namespace linpoint::testing {

/// What `work` returns, in a child process with a runner for the subject.
inline std::string with_runner_of(const std::string& name,
                                  const std::function<std::string(detail::Runner&)>& work) {
  using namespace detail;
  const Definition& subject = *find_subjects(name)[0];
  Journal journal(6, 64);
  const auto in_child = [&] { return work(make_runner(subject, journal)); };
  const ChildExit ending = run_in_child(in_child, 600, [] { return Pulse{0, true}; });
  return ending.how == ChildExit::finished ? ending.text : "the child " + ending.text;
}

}  // namespace linpoint::testing
