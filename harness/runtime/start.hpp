#pragma once

namespace linpoint::detail {

/// Must come after the runtime's own static initializers, and before those of any other module.
void start_runtime(char** environment);

}  // namespace linpoint::detail
