#include "harness/hooks/prebuilt.hpp"

#include <dlfcn.h>
#include <fnmatch.h>

#include <algorithm>
#include <string>

#include "harness/hooks/binding.hpp"
#include "harness/hooks/hook.hpp"
#include "harness/hooks/library_accesses.hpp"
#include "harness/hooks/runtime.hpp"

namespace linpoint::detail {
namespace {

using Patterns = std::initializer_list<const char*>;

bool matches(std::string_view name, Patterns patterns) {
  const std::string text(name);
  return std::ranges::any_of(
      patterns, [&](const char* pattern) { return fnmatch(pattern, text.c_str(), 0) == 0; });
}

bool is_standard_library(std::string_view file) {
  return matches(file, {"libc.so*", "libm.so*", "libmvec.so*", "ld-*", "linux-vdso*",
                        "libgcc_s.so*", "libstdc++.so*", "libc++.so*", "libc++abi.so*",
                        "libunwind.so*", "libatomic.so*", "lib*san.so*", "libclang_rt.*"});
}

/// For a part of those libraries that is linked into the executable.
bool has_standard_name(std::string_view name) {
  return matches(name, {"_ZSt*", "_ZNS[tadios]*", "_ZNKS[tadios]*", "__cxa_*", "__dynamic_cast",
                        "__once_proxy", "__stack_chk_fail*", "__[a-z]*[sdt][if][0-9]"});
}

/// These use atomics of their own before they can block. Most may drop the last reference to an
/// exception that threads share. The rest are libc++'s barrier, and waits on an atomic.
bool has_own_atomics(std::string_view name) {
  return matches(name, {"_ZNSt15__exception_ptr*", "_ZNSt13exception_ptr*",
                        "_ZSt17rethrow_exception*", "_ZNSt13__future_base12_Result_baseD*",
                        "__cxa_end_catch", "_ZNSt3__1*__libcpp_atomic_*",
                        "_ZNSt3__1*__cxx_atomic_notify_*", "_ZNSt3__1*__arrive_barrier_*",
                        "_ZNSt8__detail13__notify_impl*", "_ZNSt8__detail*_M_setup_proxy_wait*"});
}

/// After one of these calls, the C++ library uses atomics for the thread at a time that we cannot
/// tell. It makes a future ready as the thread exits, or in libc++ lets go of a `future<void>`.
bool has_later_atomics(std::string_view name) {
  return matches(name,
                 {"*_Make_ready6_M_set*", "_ZNSt3__1*_at_thread_exit*", "_ZNSt3__1*futureIvE3get*",
                  "_ZNSt3__1*futureIvED*", "_ZNSt3__1*futureIvEaS*", "_ZNSt3__17promiseIvED*"});
}

/// These touch what other threads can reach only through calls that have hooks.
bool is_all_hooks(std::string_view name) {
  return matches(
      name,
      {"_ZNSt6thread*", "_ZNSt18condition_variable*", "_ZNSt6chrono3_V2*",
       "_ZNSt28__atomic_futex_unsigned_base*", "_ZNSt10_Sp_locker*", "_ZSt11_Hash_bytes*",
       "_ZNKSt8__detail20_Prime_rehash_policy*", "pthread_self", "__errno_location",
       "_ZNSt3__16thread*", "_ZNSt3__1*__thread_struct[CD]*", "_ZNSt3__1*__thread_local_data*",
       "_ZNSt3__118condition_variable*", "_ZNSt3__1*mutex[CD][12]Ev", "_ZNSt3__16chrono*",
       "_ZNSt3__111this_thread*", "_ZNSt3__112__next_prime*"});
}

Range range_of(Module::Extent extent) { return {extent.begin, extent.end - extent.begin}; }

}  // namespace

constinit CodeMap* code_map = nullptr;

void map_code(const std::vector<Module>& modules, Range twin) {
  CodeMap map{twin, {}, {}};
  for (const Module& module : modules) {
    const Range range = range_of(module.extent());
    const bool ours = module.holds(reinterpret_cast<const void*>(&map_code));
    if (is_instrumented(module) && map.first_instrumented.size == 0) {
      map.first_instrumented = range;
    } else if (is_instrumented(module)) {
      map.others.emplace_back(range, Code::instrumented);
    } else if (ours || is_standard_library(module.name())) {
      map.others.emplace_back(range, Code::standard);
      if (module.is_executable()) map.beside_twin = range;
    }
  }
  if (code_map == nullptr) code_map = new CodeMap;
  *code_map = std::move(map);
}

Code other_code_at(std::uintptr_t address) {
  for (const auto& [range, code] : code_map->others) {
    if (range.holds(address)) return code;
  }
  return Code::unknown;
}

bool needs_stub(std::string_view name) {
  return !matches(name, {"_ZN8linpoint*", "_ZNK8linpoint*", "linpoint_*", "__tls_get_addr",
                         "_Unwind_*", "__gxx_*", "__tsan_*", "Annotate*", "__libc_start_main",
                         "__cxa_finalize", "mcount", "__fentry__"});
}

void classify(PrebuiltFunction& function) {
  if (function.target == nullptr) return;
  function.code = code_at(function.target);
  // Besides linpoint, the executable may hold any static library.
  if (code_map->beside_twin.holds(reinterpret_cast<std::uintptr_t>(function.target)) &&
      !has_standard_name(function.name))
    function.code = code_at(dlsym(RTLD_NEXT, function.name));
  const bool standard = function.code == Code::standard;
  function.has_own_atomics = standard && has_own_atomics(function.name);
  function.has_later_atomics = has_later_atomics(function.name);
  function.is_unknown = !standard || !is_all_hooks(function.name);
  function.touches = standard ? accesses_of(function.name) : nullptr;
  function.watch = function.touches != nullptr ? Running::kAlways
                   : !standard || function.has_own_atomics || function.has_later_atomics
                       ? Running::kModelled | Running::kObserved
                       : Running::kObserved;
}

bool is_threadless(std::string_view name) {
  if (hook_named(name) != nullptr)
    return !matches(name, {"pthread_create", "thrd_create", "pthread_?etspecific", "pthread_exit",
                           "thrd_exit", "gettid", "*printf*", "f*", "put*"}) ||
           name == "free";
  return !needs_stub(name) || matches(name, {"_GLOBAL_OFFSET_TABLE_",
                                             "__dso_handle",
                                             "__libc_single_threaded",
                                             "__cxa_*",
                                             "__stack_chk_fail",
                                             "__atomic_is_lock_free",
                                             "_ZT[ISV]*",
                                             "_ZSt*__throw_*",
                                             "_ZSt9terminatev",
                                             "_ZSt7nothrow",
                                             "_ZSt*_Rb_tree_*",
                                             "_ZN*St8__detail*",
                                             "_ZNSt7__cxx1112basic_string[IC]*",
                                             "_ZNKSt7__cxx1112basic_stringI*",
                                             "_ZNSaI*",
                                             "_ZSt11_Hash_bytes*",
                                             "_ZNSt8ios_base4Init*",
                                             "_ZNSt18condition_variable*",
                                             "_ZNSt6chrono3_V2*",
                                             "_ZNSt10_Sp_locker*",
                                             "_ZNSt3__1*__throw_*",
                                             "_ZNSt3__112basic_stringI*",
                                             "_ZNSt3__15mutexD*",
                                             "_ZNSt3__118condition_variable*",
                                             "_ZNSt3__16chrono*",
                                             "_ZNSt3__112__next_prime*",
                                             "strlen",
                                             "strcmp",
                                             "memcmp",
                                             "bcmp",
                                             "pthread_mutex_init",
                                             "pthread_mutexattr_*",
                                             "pthread_rwlock_init",
                                             "pthread_spin_init"});
}

void enter_prebuilt(Run& run, Code code, OpaqueSite site) {
  Accesses(run).prebuilt_code();
  if (code == Code::unknown || run.self().stores_unseen)
    Accesses(run).order_everything(Opaque::prebuilt_call, site);
}

void call_prebuilt(Run& run, const PrebuiltFunction& function, const void* pc,
                   const std::array<long, 6>& arguments) {
  if (function.touches != nullptr) return announce_accesses(run, function.touches, arguments, pc);
  run.self().stores_unseen |= function.has_later_atomics;
  enter_prebuilt(run, function.code, {pc, function.target});
  if (function.is_unknown && run.observed)
    run.tell_all([](Observer& observer) { observer.on_unknown_call(); });
  if (!function.has_own_atomics) return;
  // One object stands for all of those atomics. A plain catch shares nothing.
  bool& shared = runtime().process.shares_exceptions;
  shared = shared || function.name[1] != '_';
  if (!shared) return;
  Waits(run).release(&shared);
  Waits(run).acquire(&shared);
}

}  // namespace linpoint::detail
