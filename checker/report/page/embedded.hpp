// The files of this folder, which cmake/Embed.cmake compiles in.
#pragma once

namespace linpoint::detail {

extern const char kPageStyle[];
extern const char kPageScript[];

}  // namespace linpoint::detail
