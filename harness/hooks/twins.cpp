#include "harness/hooks/twins.hpp"

#include <algorithm>
#include <span>

#include "harness/subject/registry.hpp"

using Initializer = void (*)();

// The linker defines these for the sections of cmake/twin.ld. They are null in a program without
// twins.
extern "C" {
[[gnu::weak]] extern Initializer __start_linpoint_init[], __stop_linpoint_init[];
[[gnu::weak]] extern char __start_linpoint_data[], __stop_linpoint_data[];
[[gnu::weak]] extern char __start_linpoint_bss[], __stop_linpoint_bss[];
[[gnu::weak]] extern char linpoint_needs_thread_storage[];
}

namespace linpoint::detail {

const Definition* load_twin(const Definition& subject) {
  const auto namesakes = [&](std::size_t from) {
    std::vector<const Definition*> found;
    std::ranges::copy_if(std::span(registered_subjects()).subspan(from), std::back_inserter(found),
                         [&](const Definition* other) { return other->name == subject.name; });
    return found;
  };
  const std::vector<const Definition*> plain = namesakes(0);
  const std::size_t before = registered_subjects().size();
  for (const Initializer initialize : std::span(+__start_linpoint_init, +__stop_linpoint_init))
    initialize();
  const std::vector<const Definition*> twins = namesakes(before);
  // Subjects at namespace scope register first, in the same order in both builds. A namesake that
  // was made later has no twin.
  const auto rank = static_cast<std::size_t>(std::ranges::find(plain, &subject) - plain.begin());
  return rank < twins.size() ? twins[rank] : nullptr;
}

std::vector<Range> twin_globals() {
  return {Range::of(__start_linpoint_data, __stop_linpoint_data),
          Range::of(__start_linpoint_bss, __stop_linpoint_bss)};
}

bool twins_need_thread_storage() { return +linpoint_needs_thread_storage != nullptr; }

}  // namespace linpoint::detail
