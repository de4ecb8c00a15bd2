# Sets linpoint_processor to the folder here that fits the compiler's target, or refuses to go on.
set(linpoint_processor "")
foreach(processor x86_64 aarch64)
  try_compile(fits SOURCE_FROM_CONTENT processor.cpp
              "#if !__linux__ || !__${processor}__ || !__LP64__ || __AARCH64EB__\n#error\n#endif\nint main() {}\n"
              NO_CACHE)
  if(fits)
    set(linpoint_processor ${processor})
    break()
  endif()
endforeach()
if(NOT linpoint_processor)
  message(FATAL_ERROR "linpoint's harness runs only on Linux, on x86-64 or AArch64, so build the checker alone "
                      "here, with -DLINPOINT_BUILD_HARNESS=OFF.")
endif()
include(${CMAKE_CURRENT_LIST_DIR}/${linpoint_processor}/twin.cmake)
