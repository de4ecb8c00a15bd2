#include "harness/explore/on_fibers.hpp"

#include <thread>

#include "harness/execution/fibers.hpp"
#include "harness/hooks/binding.hpp"
#include "harness/hooks/runtime.hpp"
#include "harness/hooks/twins.hpp"
#include "harness/process/child.hpp"

extern "C" [[gnu::weak]] void* __tsan_get_current_fiber();

namespace linpoint::detail {
namespace {

/// Then the hooks must see when instrumented code returns to that library.
bool calls_unknown_library() {
  return std::ranges::count(twin_imports(), Code::unknown, &PrebuiltFunction::code) != 0 ||
         twin_imports().empty();
}

}  // namespace

Runner& make_runner(const Definition& subject, Journal& journal, bool for_debugger) {
  if (__tsan_get_current_fiber != nullptr)
    throw Error("explore cannot run in a ThreadSanitizer build; use stress");
  restore_pristine_variables();
  bind_for_fibers();
#ifdef _LIBCPP_VERSION
  // Our own threads may have made libc++'s key for what happens at a thread's exit, unseen by
  // hooks.
  const Runtime::Destructor finish = [](void* state) {
    delete static_cast<std::__thread_struct*>(state);
  };
  runtime().prebuilt_keys.emplace_back(reinterpret_cast<pthread_key_t&>(std::__thread_local_data()),
                                       finish);
#endif
  MemoryLayout layout = twin_layout();
  layout.unshared = {reinterpret_cast<std::uintptr_t>(journal.bytes().data()),
                     journal.bytes().size()};
  const Fibers::Has has = for_debugger                  ? Fibers::Has::real_thread
                          : twins_need_thread_storage() ? Fibers::Has::storage
                                                        : Fibers::Has::stack;
  static Execution& execution = *new Execution(*new Fibers(has), std::move(layout));
  if (calls_unknown_library()) execution.always_keep_callers();

  const Definition* twin = nullptr;
  const StopReason reason = execution.initialize([&] { twin = load_twin(subject); });
  if (reason == StopReason::limit) end_child(ChildExit::unknown, tell_limit(execution.state()));
  if (reason != StopReason::finished) {
    const Run& run = execution.state();
    throw Error("a static initializer failed in the instrumented build" +
                (run.stop_text.empty() ? "" : ": it " + run.stop_text + near(run.stop_stack)));
  }
  if (twin == nullptr) {
    throw Error(
        "explore needs an instrumented build of it. Define the subject at namespace scope, in a "
        "source of a target given to linpoint_add_test or linpoint_instrument");
  }
  runtime().snapshot();
  static Runner& runner = *new Runner(subject, *twin, journal, execution);
  return runner;
}

}  // namespace linpoint::detail
