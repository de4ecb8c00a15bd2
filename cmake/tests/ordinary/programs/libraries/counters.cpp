#include <unistd.h>

#include <atomic>

#include <linpoint/linpoint.hpp>

#include "../../libraries/include/increments.hpp"

namespace {

template <void (*increment)(int*)>
linpoint::Subject counter(const char* name) {
  struct Counter {
    int count = 0;
  };
  return linpoint::counter<Counter>(name)
      .increment([](Counter& c) { increment(&c.count); })
      .read([](Counter& c) { return std::atomic_ref(c.count).load(); });
}

void increment_in_plugin(int* count) { plugin()(count); }

/// A library that was left out is initialized once, and not again in the child that runs the twin.
void increment_if_left_out(int* count) {
  if (process_that_initialized() != getpid()) increment_atomically(count);
}

/// A shared library is initialized before the program, in the twin too.
const int kStep = step_of_shared();
void increment_by_step(int* count) { std::atomic_ref(*count) += kStep; }

const linpoint::Subject kSubjects[] = {
    counter<increment_in_own_c>("bug/own-c"),
    counter<increment_in_static>("bug/static"),
    counter<increment_through_c>("bug/transitive-c"),
    counter<increment_in_shared>("bug/shared"),
    counter<increment_in_object>("bug/object"),
    counter<increment_through_object>("bug/nested-object"),
    counter<increment_in_interface_source>("bug/interface-source"),
    counter<increment_in_plugin>("bug/plugin"),
    counter<increment_atomically>("ok/atomic"),
    counter<increment_if_left_out>("ok/left-out"),
    counter<increment_by_step>("ok/initialized"),
};

}  // namespace
