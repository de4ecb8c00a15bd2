#pragma once

#include <string>

#include "checker/explain/witness.hpp"

namespace linpoint::detail {

/// A witness as bars in ASCII, a row for each thread, within the line width. Columns show the order
/// of events and not their distance. Of a large witness it shows the part around the culprit.
std::string witness_diagram(const HistoryData& history, const Witness& witness);

}  // namespace linpoint::detail
