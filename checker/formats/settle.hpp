#pragma once

#include "checker/formats/format.hpp"

namespace linpoint::detail {

/// What every format needs once it has been read: the model from the options, the file or the
/// operations; the parameters; and results in the model's own spelling.
void settle(HistoryData& history, const ReadOptions& options);

}  // namespace linpoint::detail
