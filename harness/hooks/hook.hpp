// The functions that the subject calls in place of the sanitizer's and of libc's.
//
// The hook for X is named linpoint_hook_X. It is reached in one of three ways:
//   - cmake/Isolate.cmake renames the references in a twin;
//   - binding.cpp points the imports of loaded libraries at it;
//   - under `linpoint run`, the runtime exports it as X.
// While the subject's code runs under control, a hook works through that `Run`. At any other time
// it does what X does, perhaps after a delay for stress.
#pragma once

#include <cerrno>
#include <span>
#include <string_view>
#include <tuple>

#include "harness/execution/accesses.hpp"
#include "harness/execution/waits.hpp"
#include "harness/hooks/delays.hpp"
#include "harness/hooks/prebuilt.hpp"

namespace linpoint::detail {

/// Whose calls a hook takes.
enum class Callers : std::uint8_t {
  everyone,
  instrumented,
  /// Instrumented code, and only on fibers. With real threads, libc's own function does the job.
  fibers,
  /// With real threads, everyone. On fibers, only instrumented code: our heap is reset between
  /// schedules, but a prebuilt library would keep its pointers into it.
  allocating,
};

struct Hook {
  const char* name;
  void (*entry)();
  void (**real)();  // What the hook stands in for. Null if the hook calls that by name.
  Callers callers;
};

std::span<const Hook> all_hooks();
/// Null if there is none.
const Hook* hook_named(std::string_view name);
/// Looks up what a hook stands in for, in the libraries that come after this one.
void find_real_function(const Hook& hook);

#define LINPOINT_CALLER __builtin_return_address(0)

// NOLINTBEGIN(bugprone-macro-parentheses)
#define LINPOINT_LIST(callers, name, real)                                                     \
  [[gnu::used, gnu::section("linpoint_hooks"), gnu::aligned(8)]] static Hook listed_##name = { \
      #name, reinterpret_cast<void (*)()>(&linpoint_hook_##name), real, Callers::callers};

/// Begins a hook for the callers given. Its body must look at `running().run` itself.
#define LINPOINT_HOOK_FOR(callers, result, name, ...)  \
  extern "C" result linpoint_hook_##name(__VA_ARGS__); \
  LINPOINT_LIST(callers, name, nullptr)                \
  extern "C" result linpoint_hook_##name(__VA_ARGS__)
#define LINPOINT_HOOK(result, name, ...) LINPOINT_HOOK_FOR(instrumented, result, name, __VA_ARGS__)

/// Begins a hook that linpoint's own calls may reach too. Its body calls `LINPOINT_REAL(name)` for
/// the function that it replaces.
#define LINPOINT_REPLACE(callers, result, name, ...)                                     \
  extern "C" void linpoint_target_##name() asm(#name);                                   \
  extern "C" {                                                                           \
  [[gnu::visibility("hidden")]] void (*linpoint_real_##name)() = linpoint_target_##name; \
  }                                                                                      \
  extern "C" result linpoint_hook_##name(__VA_ARGS__);                                   \
  LINPOINT_LIST(callers, name, &linpoint_real_##name)                                    \
  extern "C" result linpoint_hook_##name(__VA_ARGS__)
#define LINPOINT_REAL(name) real_function<decltype(linpoint_hook_##name)>(listed_##name)

/// Begins the hook for a function of libc. The body runs only for the subject under control. It has
/// the members of `Interception`, and `real` for the function itself.
#define LINPOINT_INTERCEPT(result, name, ...)                                                 \
  struct Intercept_##name : Interception {                                                    \
    using Type = result(__VA_ARGS__);                                                         \
    Type* real;                                                                               \
    result body(__VA_ARGS__);                                                                 \
  };                                                                                          \
  LINPOINT_REPLACE(everyone, result, name, long a, long b, long c, long d, long e, long f) {  \
    return intercept<Intercept_##name>(listed_##name, LINPOINT_CALLER, __builtin_dwarf_cfa(), \
                                       {a, b, c, d, e, f},                                    \
                                       static_cast<Intercept_##name::Type*>(nullptr));        \
  }                                                                                           \
  inline result Intercept_##name::body(__VA_ARGS__)
// NOLINTEND(bugprone-macro-parentheses)

template <class Function>
Function* real_function(const Hook& hook) {
  // In the runtime, the name of the real function leads back to the hook.
  if (*hook.real == hook.entry) find_real_function(hook);
  return reinterpret_cast<Function*>(*hook.real);
}

/// A call of the subject's into a hook that may block. While it lives, the thread is `Unhooked`.
class Interception : Unhooked {
 public:
  Interception(Run& its_run, const void* caller, const void* stack_pointer)
      : run(its_run), pc(caller), from(code_at(caller)) {
    run.self().stack_pointer = reinterpret_cast<std::uintptr_t>(stack_pointer);
    if (from != Code::instrumented) enter_prebuilt(run, from, {nullptr, pc});
  }
  ~Interception() {
    if (from != Code::instrumented && run.under_way) enter_prebuilt(run, from, {nullptr, pc});
  }

  Waits waits() const { return Waits(run); }
  Accesses accesses() const { return Accesses(run); }
  /// Makes a call during which the subject's code may run, or its system calls must be seen.
  template <class Call>
  auto hooked(Call call) const {
    const Hooked again(run);
    return call();
  }

  Run& run;
  const void* const pc;
  const Code from;
};

/// All arguments of these functions are integers or pointers, and so arrive in the same registers.
template <class Intercept, class Result, class... Parameters>
[[gnu::always_inline]] inline Result intercept(const Hook& hook, const void* pc, const void* stack,
                                               const std::array<long, 6>& words,
                                               Result (* /*type*/)(Parameters...)) {
  auto* const real = real_function<Result(Parameters...)>(hook);
  return [&]<std::size_t... I>(std::index_sequence<I...>) {
    // NOLINTBEGIN(performance-no-int-to-ptr, google-readability-casting)
    if (running().run == nullptr) {
      maybe_delay();
      return real((Parameters)words[I]...);
    }
    Intercept call{{*running().run, pc, stack}, real};
    return call.body((Parameters)words[I]...);
    // NOLINTEND(performance-no-int-to-ptr, google-readability-casting)
  }
  (std::index_sequence_for<Parameters...>());
}

/// For the body of a `LINPOINT_HOOK` that may block.
#define LINPOINT_INTERCEPTION Interception(*running().run, LINPOINT_CALLER, __builtin_dwarf_cfa())

inline bool exploring() { return running().run != nullptr; }

void submit_plain(const volatile void* address, std::size_t size, Access::Kind kind,
                  const void* pc);

/// Comes before a plain read or write.
[[gnu::always_inline]] inline void announce(const volatile void* address, std::size_t size,
                                            Access::Kind kind, const void* pc) {
  if (!Accesses::can_skip(address)) submit_plain(address, size, kind, pc);
}

/// For a call that reports its errors through errno.
inline int fail_with(int error) {
  errno = error;
  return -1;
}

}  // namespace linpoint::detail
