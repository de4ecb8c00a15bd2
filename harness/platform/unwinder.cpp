#include "harness/platform/unwinder.hpp"

#include <dlfcn.h>

namespace linpoint::detail::platform {

const Unwinder& unwinder() {
  static const Unwinder found = [] {
    Unwinder functions;
    void* const library = dlopen("libgcc_s.so.1", RTLD_LAZY | RTLD_NOLOAD);
    if (library == nullptr) return functions;
    const auto find = [&]<class Function>(Function& function, const char* name) {
      function = reinterpret_cast<Function>(dlsym(library, name));
    };
    find(functions.backtrace, "_Unwind_Backtrace");
    find(functions.return_address, "_Unwind_GetIP");
    find(functions.stack_pointer, "_Unwind_GetCFA");
    find(functions.function, "_Unwind_GetRegionStart");
    find(functions.get_register, "_Unwind_GetGR");
    find(functions.set_register, "_Unwind_SetGR");
    return functions;
  }();
  return found;
}

}  // namespace linpoint::detail::platform
