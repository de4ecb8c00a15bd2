// Stops a build whose standard library is not linpoint's, where the linker would only list symbols.
#pragma once

#include <version>

#if defined(_LIBCPP_VERSION) && !defined(LINPOINT_WITH_LIBCXX)
#error "This linpoint has libstdc++. Build it with libc++ too, or this without -stdlib=libc++."
#elif !defined(_LIBCPP_VERSION) && defined(LINPOINT_WITH_LIBCXX)
#error "This linpoint has libc++. Build this program with -stdlib=libc++ too."
#endif
