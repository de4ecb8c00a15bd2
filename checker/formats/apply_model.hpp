#pragma once

#include "checker/formats/format.hpp"

namespace linpoint::detail {

/// The last step of reading, for every format. It chooses the model: the one in the options, else
/// the file's, else the one that the operations suggest. It then merges the parameters, and
/// rewrites results as the model spells them, such as 1 as true.
void apply_model(HistoryData& history, const ReadOptions& options);

}  // namespace linpoint::detail
