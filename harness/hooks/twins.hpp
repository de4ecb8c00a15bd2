// The instrumented build of the subjects in this program. It has one of two forms.
//
// A *twin* is the subjects' source compiled a second time (cmake/Instrument.cmake). Its symbols are
// private, so the linker cannot swap one of its functions for the plain copy. Its static
// initializers do not run at start-up, only in a child process that asks for them.
//
// With pkg-config's flags there is no twin: the whole executable is instrumented, and linpoint is a
// shared library. A child process then resets the executable's variables to how they were before
// its initializers ran, and runs those again.
#pragma once

#include <span>

#include "harness/execution/memory.hpp"
#include "harness/hooks/prebuilt.hpp"
#include "harness/subject/definition.hpp"

namespace linpoint::detail {

/// Must come before `load_twin` under explore, and before anything else in the child.
void restore_pristine_variables();

/// Runs the initializers, once in a process. Returns the subject's instrumented form, or null.
const Definition* load_twin(const Definition& subject);

/// The variables and the executable. `unshared` is left empty.
MemoryLayout twin_layout();
/// These two are empty unless there is a twin.
Range twin_code();
std::span<PrebuiltFunction> twin_imports();

/// Whether the instrumented code uses a symbol from elsewhere that passes the test.
bool twin_uses(bool (*test)(std::string_view name));
/// Whether it has thread-local variables, or calls anything that might.
bool twins_need_thread_storage();

}  // namespace linpoint::detail
