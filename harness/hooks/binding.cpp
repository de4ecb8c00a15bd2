#include "harness/hooks/binding.hpp"

#include <dlfcn.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <unordered_map>

#include "harness/hooks/hook.hpp"
#include "harness/hooks/system_calls.hpp"
#include "harness/hooks/twins.hpp"

extern "C" [[gnu::weak, gnu::visibility("hidden")]] linpoint::detail::Hook __start_linpoint_hooks[],
    __stop_linpoint_hooks[];
extern "C" long linpoint_ignored_hook();

namespace linpoint::detail {
namespace {

/// The same as a twin's stub for a prebuilt function, made at run time.
struct Stub {
  PrebuiltFunction function;
  platform::CallStub entry;
};

void* make_stub(Stub& stub, const char* name, void* target) {
  stub.function = {target, name};
  classify(stub.function);
  platform::write_call_stub(stub.entry, &stub.function);
  return &stub.entry;
}

/// The function that an import leads to.
void* target_of(const Module& module, const Module::Import& import) {
  // A slot that is bound lazily leads back into the module. One without a version was linked
  // against the sanitizer, and the dynamic linker has now given it libc's oldest version.
  void* const bound = *import.slot;
  if (!module.holds(bound) && (import.has_version || code_at(bound) != Code::standard))
    return bound;
  return dlsym(import.stand_in != 0 ? RTLD_NEXT : RTLD_DEFAULT, import.name);
}

/// Gives an instrumented module what cmake/Isolate.cmake gives a twin.
void bind_instrumented(const Module& module, bool on_fibers) {
  std::size_t count = 0;
  module.for_each_import([&](const Module::Import&) { ++count; });
  const std::size_t bytes = count * sizeof(Stub);
  void* const memory =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  auto* next = static_cast<Stub*>(memory);
  module.redirect([&](const Module::Import& import) -> void* {
    if (*import.slot == nullptr) return nullptr;  // A weak function that nobody defines.
    void* const target = target_of(module, import);
    if (target == nullptr || code_at(target) == Code::instrumented) return nullptr;
    if (const Hook* hook = hook_named(import.name);
        hook && (on_fibers || hook->callers != Callers::fibers))
      return reinterpret_cast<void*>(hook->entry);
    if (memory == MAP_FAILED || !needs_stub(import.name)) return nullptr;
    return make_stub(*next++, import.name, target);
  });
  mprotect(memory, bytes, PROT_READ | PROT_EXEC);
  for (const auto& [begin, end] : module.constants(true)) platform::watch_assembly(begin, end);
}

/// The unwinder takes a lock once some module has registered its frames, as libc++ does. We unwind
/// too, so that lock must be a real one. No thread switches while it holds it.
bool is_lock_of_unwinder(const Module& module, const Module::Import& import) {
  return module.name().starts_with("libgcc_s.so") &&
         std::string_view(import.name).starts_with("pthread_mutex_");
}

void bind_prebuilt(const Module& module) {
  module.redirect([&](const Module::Import& import) -> void* {
    const Hook* const hook = hook_named(import.name);
    if (hook == nullptr || hook->callers != Callers::everyone || *import.slot == nullptr ||
        is_lock_of_unwinder(module, import))
      return nullptr;
    if (reinterpret_cast<std::uintptr_t>(*hook->real) == import.stand_in) find_real_function(*hook);
    return reinterpret_cast<void*>(hook->entry);
  });
}

bool is_sanitizer(const Module& module) {
  const std::string_view name = module.name();
  return name.starts_with("libclang_rt.") || name.find("san.so") != std::string_view::npos;
}

}  // namespace

std::span<const Hook> all_hooks() { return {+__start_linpoint_hooks, +__stop_linpoint_hooks}; }

const Hook* hook_named(std::string_view name) {
  static const auto& by_name = *[] {
    auto* const map = new std::unordered_map<std::string_view, const Hook*>;
    for (const Hook& hook : all_hooks()) map->emplace(hook.name, &hook);
    return map;
  }();
  const auto found = by_name.find(name);
  return found != by_name.end() ? found->second : nullptr;
}

void find_real_function(const Hook& hook) {
  // Before glibc 2.36, dlsym gives the condition variables of 2002.
  void* const versioned = std::string_view(hook.name).starts_with("pthread_cond_")
                              ? dlvsym(RTLD_NEXT, hook.name, "GLIBC_2.3.2")
                              : nullptr;
  *hook.real =
      reinterpret_cast<void (*)()>(versioned != nullptr ? versioned : dlsym(RTLD_NEXT, hook.name));
}

bool is_instrumented(const Module& module) {
  return !module.holds(reinterpret_cast<const void*>(&is_instrumented)) &&
         module.imports("__tsan_init");
}

void bind_for_fibers() {
  const std::vector<Module> modules = loaded_modules();
  map_code(modules, twin_code());
  for (PrebuiltFunction& function : twin_imports()) classify(function);
  platform::watch_assembly(twin_code().begin, twin_code().end());
  for (const Module& module : modules) {
    if (is_instrumented(module)) {
      bind_instrumented(module, true);
    } else if (!is_sanitizer(module) && !module.name().starts_with("ld-")) {
      bind_prebuilt(module);
    }
  }
  // Valgrind makes system calls of its own on the subject's thread, and they must not be caught.
  if (std::ranges::none_of(modules,
                           [](const Module& m) { return m.name().starts_with("vgpreload"); }))
    handle_system_calls(on_caught_system_call);
}

void bind_for_real_threads() {
  const std::vector<Module> modules = loaded_modules();
  map_code(modules, {});
  const auto entry = reinterpret_cast<void*>(&linpoint_ignored_hook);
  for (const Module& module : modules) {
    // The slot of __tsan_init shows whether a module has been done.
    bool is_new = false;
    module.for_each_import([&](const Module::Import& import) {
      is_new |= std::string_view(import.name) == "__tsan_init" && *import.slot != entry;
    });
    if (!is_new) continue;
    bind_instrumented(module, false);
    module.redirect([&](const Module::Import& import) {
      return std::string_view(import.name) == "__tsan_init" ? entry : nullptr;
    });
  }
}

void bind_standard_library_now() {
  for (const Module& module : loaded_modules()) {
    const std::string_view name = module.name();
    if (!name.starts_with("libstdc++.so") && !name.starts_with("libc++") &&
        !name.starts_with("libgcc_s.so"))
      continue;
    module.redirect([&](const Module::Import& import) {
      if (is_lock_of_unwinder(module, import)) return dlsym(RTLD_NEXT, import.name);
      return module.holds(*import.slot) ? dlsym(RTLD_DEFAULT, import.name) : nullptr;
    });
  }
}

bool has_own_allocator() {
  Dl_info found{};
  void* const release = dlsym(RTLD_DEFAULT, "free");
  ElfW(Sym)* symbol = nullptr;
  return loaded_modules()[0].holds(release) &&
         dladdr1(release, &found, reinterpret_cast<void**>(&symbol), RTLD_DL_SYMENT) != 0 &&
         symbol != nullptr && symbol->st_shndx != SHN_UNDEF;
}

}  // namespace linpoint::detail
