#include "harness/hooks/twins.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "harness/hooks/binding.hpp"
#include "harness/subject/registry.hpp"

using Initializer = void (*)(int, char**, char**);

// The linker defines these for the sections of cmake/twin.ld. They are null in a program without
// twins.
extern "C" {
[[gnu::weak]] extern Initializer __start_linpoint_init[], __stop_linpoint_init[];
[[gnu::weak]] extern char __start_linpoint_data[], __stop_linpoint_data[];
[[gnu::weak]] extern char __start_linpoint_bss[], __stop_linpoint_bss[];
[[gnu::weak]] extern char __start_linpoint_text[], __stop_linpoint_text[];
[[gnu::weak]] extern linpoint::detail::PrebuiltFunction __start_linpoint_imports[],
    __stop_linpoint_imports[];
[[gnu::weak]] extern char linpoint_has_thread_locals[];
}

namespace linpoint::detail {
namespace {

struct Pristine {
  std::vector<std::pair<Range, std::string>> variables;
  std::vector<Initializer> initializers;
  bool restored = false;
};

Pristine& pristine() {
  static auto* const one = new Pristine;
  return *one;
}

Range as_range(Module::Extent extent) { return {extent.begin, extent.end - extent.begin}; }

/// This has an effect only in the shared library, whose initializers run before the executable's.
[[gnu::constructor]] void remember_pristine_variables() {
  if (twin_code().size != 0) return;
  for (const Module& module : loaded_modules()) {
    if (!module.is_executable() || !is_instrumented(module)) continue;
    for (const Module::Extent& extent : module.variables()) {
      const Range range = as_range(extent);
      pristine().variables.emplace_back(range, std::string(range.data(), range.size));
    }
    const auto* const first = reinterpret_cast<Initializer*>(module.dynamic_address(DT_INIT_ARRAY));
    pristine().initializers.assign(first,
                                   first + module.dynamic_value(DT_INIT_ARRAYSZ) / sizeof *first);
  }
}

}  // namespace

void restore_pristine_variables() {
  char** const environment = environ;  // The executable may hold this variable of libc's.
  for (const auto& [range, bytes] : pristine().variables) bytes.copy(range.data(), range.size);
  environ = environment;
  pristine().restored = true;
}

const Definition* load_twin(const Definition& subject) {
  const auto namesakes = [&](std::size_t from) {
    std::vector<const Definition*> found;
    std::ranges::copy_if(std::span(registered_subjects()).subspan(from), std::back_inserter(found),
                         [&](const Definition* other) { return other->name == subject.name; });
    return found;
  };
  const std::vector<const Definition*> plain = namesakes(0);
  const std::size_t before = registered_subjects().size();
  // Without a twin, the subject is its own instrumented form under stress.
  if (!pristine().initializers.empty() && !pristine().restored) return &subject;
  for (const auto initializers : {std::span(+__start_linpoint_init, +__stop_linpoint_init),
                                  std::span(pristine().initializers)}) {
    for (const Initializer initialize : initializers) initialize(0, nullptr, environ);
  }
  const std::vector<const Definition*> twins = namesakes(before);
  // Subjects at namespace scope register first, in the same order in both builds. A namesake that
  // was made later has no twin.
  const auto rank = static_cast<std::size_t>(std::ranges::find(plain, &subject) - plain.begin());
  return rank < twins.size() ? twins[rank] : nullptr;
}

MemoryLayout twin_layout() {
  MemoryLayout layout{{Range::of(__start_linpoint_data, __stop_linpoint_data),
                       Range::of(__start_linpoint_bss, __stop_linpoint_bss)},
                      as_range(loaded_modules()[0].extent()),
                      {}};
  for (const auto& [range, bytes] : pristine().variables) layout.globals.push_back(range);
  return layout;
}

Range twin_code() { return Range::of(__start_linpoint_text, __stop_linpoint_text); }

std::span<PrebuiltFunction> twin_imports() {
  return {+__start_linpoint_imports, +__stop_linpoint_imports};
}

bool twin_uses(bool (*test)(std::string_view name)) {
  bool found = std::ranges::any_of(twin_imports(), test, &PrebuiltFunction::name);
  for (const Module& module : loaded_modules()) {
    if (is_instrumented(module))
      module.for_each_import(
          [&](const Module::Import& import) { found = found || test(import.name); });
  }
  return found;
}

bool twins_need_thread_storage() {
  const Module executable = loaded_modules()[0];
  return +linpoint_has_thread_locals != nullptr ||
         (is_instrumented(executable) && executable.thread_locals != 0) ||
         twin_uses([](std::string_view name) { return !is_threadless(name); });
}

}  // namespace linpoint::detail
