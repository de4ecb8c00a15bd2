// The runtime's own copy of fmt. The shared one would allocate through the program's operator new.
#undef FMT_SHARED
#undef FMT_HEADER_ONLY
#define FMT_HEADER_ONLY
#include <fmt/format.h>

namespace {

// Naming an inline function makes the compiler emit it.
[[gnu::used]] std::string (*const kFormat)(fmt::string_view, fmt::format_args) = &fmt::vformat;
[[gnu::used]] void (*const kPrint)(std::FILE*, fmt::string_view, fmt::format_args) = &fmt::vprint;

}  // namespace
