// Stops a build with the wrong standard library here, where the linker would only list symbols.
#pragma once

#include <version>

#ifdef _LIBCPP_VERSION
#error "linpoint needs libstdc++, not libc++. Build this program without -stdlib=libc++."
#endif
