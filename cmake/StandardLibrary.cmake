# Sets `out` to whether the project's flags, or its compiler's default, choose a libc++ of at least that
# version. <linpoint/detail/standard_library.hpp> sees the flags of a single target.
function(_linpoint_has_libcxx out version)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  try_compile(compiles SOURCE_FROM_CONTENT libcxx.cpp
              "#include <cstddef>\n#if _LIBCPP_VERSION <= ${version}\n#error\n#endif\n" NO_CACHE)
  set(${out} ${compiles} PARENT_SCOPE)
endfunction()
